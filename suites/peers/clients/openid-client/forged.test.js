// The control for the other tests, run against a mock that breaks its signatures.
import assert from 'node:assert/strict';
import { test } from 'node:test';

import { builtIn, signIn } from './app.js';

test('an ID token with a bad signature is refused', async () => {
  await assert.rejects(signIn(await builtIn('web')), (error) => error.cause.message === 'JWT signature verification failed');
});
