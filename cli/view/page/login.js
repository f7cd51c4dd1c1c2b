// The login of errand serve.
import { ask, call, tokenKey } from "./answers.js";
import { byId, formById, setText } from "./elements.js";

/** @returns {Promise<void>} */
function askForPassword() {
  const form = formById("login");
  form.hidden = false;
  form.querySelector("input")?.focus();
  return new Promise((resolve) => {
    form.onsubmit = (event) => {
      event.preventDefault();
      const typed = new FormData(form);
      const fields = new URLSearchParams({ role: String(typed.get("role")).trim(), password: String(typed.get("password")) });
      call("log_in", {}, fields).then(({ token }) => {
        localStorage.setItem(tokenKey, token);
        form.reset();
        form.hidden = true;
        resolve();
      }, (error) => setText(byId("login-failure"), error.message));
    };
  });
}

/** Waits until someone is logged in, and says who. */
export async function logIn() {
  if (!localStorage.getItem(tokenKey)) await askForPassword();
  const [me] = await ask("me");
  const logOut = byId("log-out");
  setText(logOut, `Log out ${me.role}`);
  logOut.hidden = false;
  logOut.onclick = () => call("log_out", {}, new URLSearchParams()).finally(() => {
    localStorage.removeItem(tokenKey);
    location.reload();
  });
  return me;
}
