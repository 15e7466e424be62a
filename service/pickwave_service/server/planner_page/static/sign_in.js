// Asks for a token, on a server that wants one.
import { setToken } from "./api.js";
import { h } from "./dom.js";

export function signInScreen(screen, retry) {
  // A header can hold only these characters.
  const input = h("input", { id: "token", type: "password", required: true, pattern: "\\s*[!-~]+\\s*", autocomplete: "off" });
  function onsubmit(event) {
    event.preventDefault();
    setToken(input.value.trim());
    return retry();
  }
  screen.show({ title: "Sign in" }, h("div.scrolling", {},
    h("form.card.narrow", { onsubmit },
      h("h1", {}, "Sign in"),
      h("p.muted", {}, "Enter your token for this server. If you started it with “pickwave ui”, open the link that the command printed."),
      h("div.field", {},
        h("label", { for: "token" }, "Token"),
        input,
        sessionStorage.getItem("token") && h("p.fault", { role: "alert" }, "The server does not accept that token.")),
      h("button.primary", {}, "Sign in"))));
  input.focus();
}
