@profile:authrim @must @authrim:Supported+Grant+Types
Feature: Authrim's grants
  Why: Apps are written to the grants that Authrim documents.
  Mend: Restore the documented behaviour of the token endpoint.

  @id:authrim.code-and-refresh-grants
  Scenario: A code gives an access token and a refresh token
    Given the user has authorized the app with the scopes "openid offline_access"
    When the app exchanges the code
    Then the answer has "access_token, refresh_token"

  @id:authrim.client-credentials-grant @twin:client-credentials.redeemable
  Scenario: A machine gets a token for the scopes that it asks for
    Given the app is a machine app
    When the app asks for a token of its own with the scopes "{scope}"
    Then the access token covers "{scope}"

  @id:authrim.device-grant-known
  Scenario: The token endpoint knows the device grant
    Given the app is a device app
    When the app asks for tokens by the grant "urn:ietf:params:oauth:grant-type:device_code" with "device_code" set to "{random}"
    Then the request is refused with "invalid_grant or expired_token or invalid_request"

  @id:authrim.device-grant @twin:device.approval-gives-tokens @twin:device.pending-until-answered
  Scenario: A device gets tokens once the user approves
    Given the app is a device app
    And the device has shown a user code
    When the user approves the device
    And the device asks for its tokens
    Then the app receives tokens

  @id:authrim.jwt-bearer-grant @twin:jwt-bearer.redeemable
  Scenario: An assertion from a trusted issuer gives a token
    Given the app may use the grant "urn:ietf:params:oauth:grant-type:jwt-bearer"
    When the app presents an assertion from a trusted issuer
    Then the app receives tokens

  @id:authrim.jwt-bearer-trusted-only @blocked-by:authrim.jwt-bearer-grant
  Scenario: An assertion from any other issuer is refused
    Why: Anyone with a key could get a token for any user.
    Mend: Accept only assertions that a configured issuer has signed.

    Given the app may use the grant "urn:ietf:params:oauth:grant-type:jwt-bearer"
    When the app presents an assertion from an unknown issuer
    Then the request is refused with "invalid_grant"
