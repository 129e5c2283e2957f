// Starts oidc-provider, with its own development login pages and every feature that opvet judges.
import Provider from 'oidc-provider';

import { launch } from '../launcher.js';
import { configuration } from './configuration.js';

// Its POST endpoints need SameSite=None cookies, which a browser keeps only if
// they are Secure. Browsers allow that on loopback, but the provider sets it
// only behind TLS.
async function markCookiesSecure(ctx, next) {
  await next();
  const cookies = ctx.res.getHeader('set-cookie');
  if (cookies && !ctx.res.headersSent) {
    const secure = (cookie) => (/samesite=none/i.test(cookie) ? `${cookie}; secure` : cookie);
    ctx.res.setHeader('set-cookie', [cookies].flat().map(secure));
  }
}

await launch(({ issuer, alg }) => {
  const provider = new Provider(issuer, configuration(alg));
  provider.use(markCookiesSecure);
  provider.on('server_error', (_ctx, error) => console.error(error));
  return provider.callback();
});
