// The standard dialect's ways of signing in and out.
import assert from 'node:assert/strict';
import { test } from 'node:test';

import * as client from 'openid-client';

import { begin, builtIn, issuer, newKey, register, signIn, signedOutURI } from './app.js';
import { User } from './user.js';

test('UserInfo has the claims of the scopes, and no others', async () => {
  const config = await builtIn('web');
  const tokens = await signIn(config, { scope: 'openid email', max_age: '600' });

  const claims = await client.fetchUserInfo(config, tokens.access_token, tokens.claims().sub);

  assert.equal(claims.email, 'alice@example.com');
  assert.equal(claims.email_verified, true);
  assert.equal(claims.name, undefined);
});

test('form_post', async () => {
  const config = await builtIn('web');
  const { parameters, checks } = await begin({ response_mode: 'form_post' });

  const callback = await new User().visit(client.buildAuthorizationUrl(config, parameters));

  assert.equal(callback.method, 'POST');
  assert.equal((await client.authorizationCodeGrant(config, callback, checks)).claims().sub, 'usr_alice');
});

test('hybrid flow', async () => {
  const config = await builtIn('dev');
  client.useCodeIdTokenResponseType(config);

  assert.equal((await signIn(config)).claims().sub, 'usr_alice');
});

test('implicit flow', async () => {
  const config = await builtIn('dev');
  client.useIdTokenResponseType(config);
  const { parameters, checks } = await begin({ scope: 'openid email' });

  const callback = await new User().visit(client.buildAuthorizationUrl(config, parameters));
  const claims = await client.implicitAuthentication(config, callback, checks.expectedNonce, { expectedState: checks.expectedState });

  assert.equal(claims.email, 'alice@example.com');
});

test('signed request object', async () => {
  const { signer, jwks } = await newKey();
  const config = await register({ jwks, request_object_signing_alg: 'ES256' });
  const { parameters, checks } = await begin();
  const url = await client.buildAuthorizationUrlWithJAR(config, parameters, signer);
  // OpenID Connect Core 6.1 wants these outside the object too.
  url.searchParams.set('response_type', 'code');
  url.searchParams.set('scope', 'openid');

  const tokens = await client.authorizationCodeGrant(config, await new User().visit(url), checks);

  assert.equal(tokens.claims().sub, 'usr_alice');
});

test('device flow, pending until the user agrees', async () => {
  const config = await builtIn('dev');
  const device = await client.initiateDeviceAuthorization(config, { scope: 'openid' });
  await assert.rejects(
    client.genericGrantRequest(config, 'urn:ietf:params:oauth:grant-type:device_code', { device_code: device.device_code }),
    { error: 'authorization_pending' },
  );

  await new User('bob').visit(device.verification_uri, { user_code: device.user_code });
  const tokens = await client.pollDeviceAuthorizationGrant(config, device);

  assert.equal(tokens.claims().sub, 'usr_bob');
});

test('logout returns to the app and ends the session', async () => {
  const config = await builtIn('web');
  const user = new User();
  const silently = () => signIn(config, { scope: 'openid', prompt: 'none' }, user);
  const tokens = await signIn(config, {}, user);
  assert.equal((await silently()).claims().sid, tokens.claims().sid);

  const back = await user.visit(client.buildEndSessionUrl(config, {
    id_token_hint: tokens.id_token,
    post_logout_redirect_uri: signedOutURI,
    state: 'bye',
  }));

  assert.equal(back.url, `${signedOutURI}?state=bye`);
  await assert.rejects(silently(), { error: 'login_required' });
});

test('RFC 8414 metadata', async () => {
  const config = await builtIn('web', undefined, { algorithm: 'oauth2' });

  assert.equal(config.serverMetadata().token_endpoint, new URL('/token', issuer).href);
});
