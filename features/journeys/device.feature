@needs:device
Feature: A user signs a television in from a phone

  Background:
    Given the app is a device app
    And the device has shown a user code

  @id:journey.device-approved @must @rfc8628:3.5 @twin:device.approval-gives-tokens @twin:device.pending-until-answered
  Scenario: The device gets tokens once the user approves, and not before
    Why: A device that gets tokens early needs no user at all, and one that never gets them is stuck.
    Mend: Answer authorization_pending until the user has decided, and then issue the tokens.

    When the device asks for its tokens
    Then the request is refused with "authorization_pending or slow_down"
    When the user approves the device
    And the device asks for its tokens
    Then the app receives tokens
