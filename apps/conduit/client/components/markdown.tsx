import { Component, lazy, type ReactNode, Suspense } from "react";

const Rendered = lazy(() => import("./rendered-markdown.tsx"));

/** The parser is loaded only where it is needed. Should it fail, as on absurd nesting, the text is shown as typed. */
export class Markdown extends Component<{ text: string }, { hasFailed: boolean }> {
  override state = { hasFailed: false };

  static getDerivedStateFromError() {
    return { hasFailed: true };
  }

  override render(): ReactNode {
    const { text } = this.props;
    return (
      <div className="markdown" dir="auto">
        <Suspense>{this.state.hasFailed ? <p className="as-typed">{text}</p> : <Rendered text={text} />}</Suspense>
      </div>
    );
  }
}
