@profile:authpi @must @authpi:Resource+Indicators
Feature: AuthPI's audiences
  Why: An API accepts only tokens addressed to it, so the audience decides where a token is good.
  Mend: Allow the client's own ID and its allowed_audiences, and address the access token alone to the one asked for.

  @id:authpi.audience-addresses-access-token @authpi:Token+Audience
  Scenario: The access token is for the audience, and the refresh token for the app
    Given the app is an app with an audience
    When the user signs in with "audience" set to "{audience}"
    Then the app receives tokens
    And the access token has "aud" set to "{audience}"
    And the refresh token has "aud" set to "{client_id}"

  @id:authpi.audience-own-client-id @authpi:Validation
  Scenario: An app may name itself as the audience
    When the user signs in with "audience" set to "{client_id}"
    Then the app receives tokens
    And the access token has "aud" set to "{client_id}"

  @id:authpi.audience-not-allowed @authpi:Validation
  Scenario: Any other audience is refused
    When the user signs in with "audience" set to "https://api.opvet.invalid"
    Then the request is refused with "invalid_request or invalid_target"
