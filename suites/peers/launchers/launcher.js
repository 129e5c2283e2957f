// What the Node launchers share with the Go ones: listen on loopback, print the
// issuer as the only line on stdout, and exit when stdin closes or on SIGTERM.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { parseArgs } from 'node:util';

// launch serves the handler that build({ issuer, alg }) returns.
export async function launch(build) {
  const { values: { port, alg } } = parseArgs({
    options: {
      port: { type: 'string', default: '0' },
      alg: { type: 'string', default: 'RS256' },
    },
  });
  if (alg !== 'RS256' && alg !== 'ES256') {
    console.error(`--alg is RS256 or ES256, not ${JSON.stringify(alg)}`);
    process.exit(2);
  }

  // Peers print notices with console.info, which would otherwise go to stdout.
  console.info = console.error;

  const server = createServer().listen(Number(port), '127.0.0.1');
  await once(server, 'listening');
  const issuer = `http://127.0.0.1:${server.address().port}`;
  server.on('request', await build({ issuer, alg }));

  process.on('SIGTERM', () => process.exit());
  process.stdin.on('end', () => process.exit()).resume();
  console.log(issuer);
}
