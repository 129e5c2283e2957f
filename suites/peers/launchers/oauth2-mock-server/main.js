// Starts oauth2-mock-server as it comes. It has no login page, and takes any client.
import { OAuth2Issuer, OAuth2Service } from 'oauth2-mock-server';

import { launch } from '../launcher.js';

await launch(async ({ issuer: url, alg }) => {
  const issuer = new OAuth2Issuer();
  issuer.url = url;
  await issuer.keys.generate(alg);
  return new OAuth2Service(issuer).requestHandler;
});
