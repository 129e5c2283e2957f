// Static clients, for runs by hand and for benchmarks. The interop test registers its own.
const redirects = {
  redirect_uris: ['http://localhost:3000/callback'],
  post_logout_redirect_uris: ['http://localhost:3000/signed-out'],
};

const confidential = (id) => ({
  ...redirects,
  client_id: id,
  client_secret: `${id}-secret`,
  grant_types: ['authorization_code', 'refresh_token', 'client_credentials', 'urn:ietf:params:oauth:grant-type:device_code'],
});

export const clients = [
  confidential('web'),
  confidential('web2'),
  {
    ...redirects,
    client_id: 'spa',
    token_endpoint_auth_method: 'none',
    grant_types: ['authorization_code', 'refresh_token'],
  },
  {
    client_id: 'service',
    client_secret: 'service-secret',
    grant_types: ['client_credentials'],
    response_types: [],
  },
];
