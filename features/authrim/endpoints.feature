@profile:authrim @must
Feature: Authrim's endpoints and response modes
  Why: Apps are configured with the addresses, methods and modes in the documentation.
  Mend: Serve each endpoint as documented.

  @id:authrim.endpoint-addresses @authrim:Endpoints
  Scenario: Every endpoint is at its documented address
    Then the discovery document has:
      | authorization_endpoint | {issuer}/authorize            |
      | token_endpoint         | {issuer}/token                |
      | revocation_endpoint    | {issuer}/revoke or absent     |
      | introspection_endpoint | {issuer}/introspect or absent |

  @id:authrim.authorize-by-post @authrim:Endpoints
  Scenario: A sign-in can start with a POST
    When the user signs in by POST
    Then the app receives tokens

  @id:authrim.code-by-query @authrim:Response+Modes
  Scenario: A code comes in the query by default, with the state
    When the app starts a sign-in
    Then the user returns to the app by query
    And the callback has:
      | code  | a string |
      | state | {state}  |

  @id:authrim.code-by-chosen-mode @authrim:Response+Modes
  Scenario Outline: A code comes in the response mode that the app asks for
    Authrim documents the fragment for the implicit grant only.

    Given the user opens a new browser
    When the app starts a sign-in with "response_mode" set to "<mode>"
    Then the user returns to the app by <mode>
    And the callback has:
      | code  | a string |
      | state | {state}  |

    Examples:
      | mode      |
      | query     |
      | form_post |

  @id:authrim.implicit-by-fragment @authrim:Response+Modes
  Scenario: An app that is set up for the implicit grant gets its token in the fragment
    Given the app uses the response type "token"
    When the app starts a sign-in without PKCE
    Then the user returns to the app by fragment
    And the callback has:
      | access_token | a string |
      | token_type   | Bearer   |
