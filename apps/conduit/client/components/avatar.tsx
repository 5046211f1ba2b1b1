import { useState } from "react";

export function Avatar({ of: { username, image } }: { of: { username: string; image: string } }) {
  const [broken, setBroken] = useState<string>();
  if (image && image !== broken) return <img className="avatar" src={image} alt="" onError={() => setBroken(image)} />;

  const letters = [...username];
  const hue = letters.reduce((sum, letter) => (sum * 31 + (letter.codePointAt(0) ?? 0)) % 360, 0);
  return (
    <span className="avatar" style={{ background: `oklch(0.52 0.11 ${hue})` }} aria-hidden="true">
      {letters[0]?.toUpperCase()}
    </span>
  );
}
