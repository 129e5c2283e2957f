// What every dialect must do.
import assert from 'node:assert/strict';
import { test } from 'node:test';

import * as client from 'openid-client';

import { builtIn, issuer, signIn } from './app.js';

const apps = {
  client_secret_basic: ['web', client.ClientSecretBasic('web-secret')],
  client_secret_post: ['web', client.ClientSecretPost('web-secret')],
  none: ['spa', client.None()],
};

for (const [method, [id, authentication]] of Object.entries(apps)) {
  test(`code flow, UserInfo and refresh with ${method}`, async () => {
    const config = await builtIn(id, authentication);
    const offline = config.serverMetadata().scopes_supported.includes('offline_access');

    const tokens = await signIn(config, { scope: offline ? 'openid offline_access' : 'openid' });
    assert.equal(tokens.claims().sub, 'usr_alice');
    assert.equal(new URL(tokens.claims().iss).href, issuer.href);

    const refreshed = await client.refreshTokenGrant(config, tokens.refresh_token);
    assert.notEqual(refreshed.access_token, tokens.access_token);
    const { sub } = await client.fetchUserInfo(config, refreshed.access_token, 'usr_alice');
    assert.equal(sub, 'usr_alice');
  });
}
