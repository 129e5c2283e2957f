@profile:authpi @must @authpi:Supported+Grant+Types
Feature: AuthPI's grants
  Why: Apps are written to the behaviour that AuthPI documents for each grant.
  Mend: Restore the documented behaviour of the token endpoint.

  Rule: The code flow and refreshing

    @id:authpi.refresh-without-offline-access
    Scenario: A sign-in gives a refresh token without offline_access
      Given the user has authorized the app with the scopes "openid profile email"
      When the app exchanges the code
      Then the answer has "access_token, id_token, refresh_token"

    @id:authpi.refresh-narrows-access-token
    Scenario: A refresh narrows the access token alone
      Given the user has signed in with the scopes "openid profile email"
      When the app refreshes asking for "openid"
      Then the access token is limited to "openid"
      And the answer has "scope" set to "openid"
      When the app refreshes without naming scopes
      Then the access token covers "openid profile email"
      And the answer lists "openid, profile, email" in "scope"

    @id:authpi.refresh-superset-invalid-scope
    Scenario: A refresh that asks for more than was granted gives invalid_scope
      Given the user has signed in with the scopes "openid profile"
      When the app refreshes asking for "openid profile email"
      Then the request is refused with "invalid_scope"

    @id:authpi.refresh-rotates @twin:refresh.redeemable
    Scenario: Each refresh replaces the refresh token, and the old one dies
      Given the user has signed in
      When the app refreshes
      Then the refresh token is a new one
      When the app reuses the original refresh token after any grace period
      Then the request is refused with "invalid_grant"

  Rule: Client credentials

    @id:authpi.machine-gets-access-token-only
    Scenario: A machine gets an access token and nothing else, even if it asks for openid
      Given the app is a machine app
      When the app asks for a token of its own with the scopes "openid {first_scope}"
      Then the app receives tokens
      And the answer lacks "refresh_token, id_token"
      And the access token is limited to "{first_scope}"

    @id:authpi.machine-authenticates-either-way @twin:client-credentials.redeemable
    Scenario Outline: A machine sends its secret in the header or in the body
      Given the app is a machine app
      And the app authenticates by "<method>"
      When the app asks for a token of its own
      Then the app receives tokens

      Examples:
        | method              |
        | client_secret_basic |
        | client_secret_post  |

    @id:authpi.machine-default-scope
    Scenario: A machine that names no scope gets all that it is allowed
      Given the app is a machine app
      When the app asks for a token of its own without naming scopes
      Then the access token covers "{scope}"
      And the access token is limited to "{scope}"

    @id:authpi.machine-foreign-scope
    Scenario: A machine that asks for a scope beyond its own gets invalid_scope
      Given the app is a machine app
      When the app asks for a token of its own with the scopes "{first_scope} opvet:unheard-of"
      Then the request is refused with "invalid_scope"

    @id:authpi.machine-audience
    Scenario: A machine's token is for the machine itself, unless it names a resource
      Given the app is a machine app
      When the app asks for a token of its own
      Then the app receives tokens
      And the access token has "aud" set to "{client_id}"
      When the app asks for a token of its own with "resource" set to "{audience}"
      Then the app receives tokens
      And the access token has "aud" set to "{audience}"

    @id:authpi.machine-token-lifetime
    Scenario: A machine's token lasts 30 minutes by default
      Given the app is a machine app
      And the app has a token of its own
      Then the access token lasts 30 minutes by default

    @id:authpi.machine-grant-for-machines-only
    Scenario: An app that signs users in gets no token of its own
      Given the app is a confidential app
      When the app asks for a token of its own
      Then the request is refused with "unauthorized_client"

    @id:authpi.agent-token
    Scenario: An agent gets an access token with its own scopes, for five minutes
      Given the app is an agent
      When the app asks for a token of its own
      Then the access token covers "{scope}"
      And the answer lacks "refresh_token, id_token"
      And the access token lasts 5 minutes
      When the app asks for a token of its own with the scopes "opvet:unheard-of"
      Then the request is refused with "invalid_scope"
