@needs:client-credentials
Feature: A service calls an API in its own name

  Background:
    Given the app is a machine app

  @id:journey.machine-token-is-active @must @rfc7662:2.2 @twin:introspection.live-token-active
  Scenario: The API can confirm a service's token
    Requires: Introspection calls the token active, to a caller that may see it.
    Why: An API that introspects would turn every service away.
    Mend: Keep tokens from client credentials where introspection finds them.

    Given the app has a token of its own
    Then introspection calls the access token active

  @id:journey.machine-needs-its-secret @must @rfc6749:4.4.2 @twin:client-auth.wrong-secret
  Scenario: Nobody gets a service's token without its secret
    Why: A client's ID is no secret, so anyone could act as the service.
    Mend: Authenticate the client for every grant.

    Given the app presents a wrong secret
    When the app asks for a token of its own
    Then the request is refused
