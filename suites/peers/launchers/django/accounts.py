"""The users and clients. The toolkit gives a client one grant type."""

from django.contrib.auth.models import User
from oauth2_provider.models import Application

CALLBACK = "http://localhost:3000/callback"
SIGNED_OUT = "http://localhost:3000/signed-out"


def create(usernames: list[str]) -> None:
    for name in usernames:
        User.objects.create_user(
            name, f"{name}@people.invalid", f"{name}-password", first_name=name, last_name="Example"
        )

    add_client("web", Application.GRANT_AUTHORIZATION_CODE, CALLBACK)
    add_client("web2", Application.GRANT_AUTHORIZATION_CODE, CALLBACK, consent=True)
    add_client("tenant", Application.GRANT_AUTHORIZATION_CODE, f"{CALLBACK}?tenant=blue http://localhost:3000/other")
    add_client("hybrid", Application.GRANT_OPENID_HYBRID, CALLBACK)
    add_client("implicit", Application.GRANT_IMPLICIT, CALLBACK, public=True)
    add_client("spa", Application.GRANT_AUTHORIZATION_CODE, CALLBACK, public=True)
    add_client("native", Application.GRANT_AUTHORIZATION_CODE, "http://127.0.0.1/callback", public=True, consent=True)
    add_client("service", Application.GRANT_CLIENT_CREDENTIALS)
    add_client("device", Application.GRANT_DEVICE_CODE, public=True)
    add_client("device2", Application.GRANT_DEVICE_CODE)


def add_client(name: str, grant: str, redirect_uri: str = "", *, public: bool = False, consent: bool = False) -> None:
    Application.objects.create(
        name=name,
        client_id=name,
        client_secret="" if public else f"{name}-secret",
        client_type=Application.CLIENT_PUBLIC if public else Application.CLIENT_CONFIDENTIAL,
        authorization_grant_type=grant,
        redirect_uris=redirect_uri,
        post_logout_redirect_uris=f"{SIGNED_OUT} {SIGNED_OUT}?tenant=blue",
        algorithm=Application.RS256_ALGORITHM,
        skip_authorization=not consent,
    )
