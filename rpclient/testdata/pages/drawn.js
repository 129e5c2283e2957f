// An identifier-first login that, like most frameworks, keeps its own state,
// draws late, and enables its button only after it has seen input.
const app = document.getElementById('app');
const state = {};

function ask(name, type, then) {
  app.innerHTML = `<h1>Sign in</h1><input id="${name}" type="${type}"><button disabled>Next</button>`;
  const button = app.querySelector('button');
  app.querySelector('input').addEventListener('input', (event) => {
    state[name] = event.target.value;
    setTimeout(() => { button.disabled = false; }, 50);
  });
  button.addEventListener('click', then);
}

async function send() {
  const answer = await fetch('/api', {method: 'POST', body: new URLSearchParams(state)});
  location.assign(await answer.text());
}

setTimeout(() => ask('username', 'text', () => setTimeout(() => ask('password', 'password', send), 200)), 600);
