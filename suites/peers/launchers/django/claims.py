"""The claims beyond sub, which the toolkit leaves to the project."""

from collections.abc import Callable

from oauth2_provider.oauth2_validators import OAuth2Validator
from oauthlib.common import Request


class Validator(OAuth2Validator):
    # Without a request parameter, the toolkit also lists these names in discovery.
    def get_additional_claims(self) -> dict[str, Callable[[Request], str]]:
        return {
            "name": lambda request: request.user.get_full_name(),
            "preferred_username": lambda request: request.user.username,
            "email": lambda request: request.user.email,
        }
