import "./profile.css";

export default function Profile({ name }) {
  return <h1>Profile of {name}</h1>;
}
