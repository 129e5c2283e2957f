@profile:authpi @must
Feature: What AuthPI does not support
  Why: Security reviews rely on these being absent, and apps on a clear refusal.
  Mend: Turn the feature off, and refuse requests for it with the standard error.

  @id:authpi.no-implicit-or-hybrid @authpi:Features+Not+Implemented
  Scenario Outline: There is no implicit or hybrid flow
    When the app starts a sign-in with "response_type" set to "<type>"
    Then the request is refused

    Examples:
      | type                |
      | token               |
      | id_token            |
      | id_token token      |
      | code id_token       |
      | code token          |
      | code id_token token |

  @id:authpi.no-password-grant @authpi:Not+Supported
  Scenario: There is no password grant
    When the app presents the user's password
    Then the request is refused with "unsupported_grant_type"

  @id:authpi.no-device-flow @authpi:Not+Supported
  Scenario: There is no device flow
    When the app asks for tokens by the grant "urn:ietf:params:oauth:grant-type:device_code" with "device_code" set to "{random}"
    Then the request is refused with "unsupported_grant_type"
    And the discovery document lacks "device_authorization_endpoint"

  @id:authpi.no-request-objects @authpi:Features+Not+Implemented
  Scenario Outline: Request objects are not taken, by value or by reference
    The value is an unsigned JWT without claims.

    When the app starts a sign-in with "<parameter>" set to "<value>"
    Then the request is refused
    And the discovery document has "<parameter>_parameter_supported" set to "absent or false"

    Examples:
      | parameter   | value                             |
      | request     | eyJhbGciOiJub25lIn0.e30.          |
      | request_uri | https://app.opvet.invalid/request |

  @id:authpi.no-par-dpop-ciba @authpi:Features+Not+Implemented
  Scenario: There are no pushed requests, no DPoP and no CIBA
    When the app asks for tokens by the grant "urn:openid:params:grant-type:ciba" with "auth_req_id" set to "{random}"
    Then the request is refused with "unsupported_grant_type"
    And the discovery document has:
      | pushed_authorization_request_endpoint | absent |
      | dpop_signing_alg_values_supported     | absent |
      | backchannel_authentication_endpoint   | absent |

  @id:authpi.no-client-assertions @authpi:Client+Authentication
  Scenario Outline: Clients cannot authenticate with an assertion or a certificate
    Given the app is a confidential app
    And the user has authorized the app
    When the app authenticates by "<method>"
    And the app exchanges the code
    Then the request is refused
    And the discovery document does not list "<method>, tls_client_auth" in "token_endpoint_auth_methods_supported"

    Examples:
      | method            |
      | client_secret_jwt |
      | private_key_jwt   |

  @id:authpi.unenforced-parameters-tolerated @authpi:Parameter+Limitations
  Scenario Outline: Parameters that AuthPI does not enforce do not stop a sign-in
    Why: Client libraries send these as a matter of course.
    Mend: Ignore the parameter, or honour it; do not refuse it.

    When the user signs in with "<parameter>" set to "<value>"
    Then the app receives tokens

    Examples:
      | parameter  | value      |
      | prompt     | login      |
      | prompt     | consent    |
      | max_age    | 3600       |
      | ui_locales | tlh fr-CA  |
      | login_hint | {username} |

  @id:authpi.login-hint-unused @authpi:Parameter+Limitations
  Scenario: A login hint is not used
    Given the user opens a new browser
    And the user will stop at the login page
    When the app starts a sign-in with "login_hint" set to "somebody@opvet.invalid"
    Then the login page does not suggest "somebody@opvet.invalid"
