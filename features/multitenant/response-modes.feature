@profile:multitenant @must
Feature: The app chooses how the code comes back
  Why: The app reads the code in one place, and compares the state and the issuer before it uses it.
  Mend: Deliver code, state and iss together, in the mode that was asked for.

  @id:multitenant.query-mode @multitenant:Query+Mode+(Default)
  Scenario: By default the code, the state and the issuer are in the query
    When the app starts a sign-in
    Then the user returns to the app by query
    And the callback has:
      | code  | a string |
      | state | {state}  |
      | iss   | {issuer} |

  @id:multitenant.fragment-mode @multitenant:Fragment+Mode
  Scenario: The code, the state and the issuer can come in the fragment
    When the app starts a sign-in with "response_mode" set to "fragment"
    Then the user returns to the app by fragment
    And the callback has:
      | code  | a string |
      | state | {state}  |
      | iss   | {issuer} |

  @id:multitenant.form-post-mode @multitenant:Form+POST+Mode
  Scenario: A form that submits itself keeps the code out of every address
    Given the user opens a new browser
    When the app starts a sign-in with "response_mode" set to "form_post"
    Then the user returns to the app by form_post
    And the callback has:
      | code  | a string |
      | state | {state}  |
      | iss   | {issuer} |
    And no address that the browser visited holds the code
