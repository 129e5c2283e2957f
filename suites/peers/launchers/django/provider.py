"""Django OAuth Toolkit as a small project on SQLite, with the toolkit's own pages."""

import argparse
import secrets
from pathlib import Path

import django
import waitress
from django.conf import settings
from django.core.management import call_command
from django.core.wsgi import get_wsgi_application
from jwcrypto.jwk import JWK

HOST = "127.0.0.1"


def toolkit_settings(origin: str) -> dict[str, object]:
    key = JWK.generate(kty="RSA", size=2048)
    return {
        "OIDC_ENABLED": True,
        "OIDC_ISS_ENDPOINT": origin,
        "OIDC_RSA_PRIVATE_KEY": key.export_to_pem(private_key=True, password=None).decode(),
        "OIDC_RP_INITIATED_LOGOUT_ENABLED": True,
        "OAUTH2_VALIDATOR_CLASS": "claims.Validator",
        "OAUTH_DEVICE_VERIFICATION_URI": f"{origin}/device/",
        "SCOPES": {
            "openid": "Sign you in",
            "profile": "See your name",
            "email": "See your e-mail address",
            "read": "Read your data",
            "write": "Change your data",
        },
        "DEFAULT_SCOPES": ["read"],
        "AUTHORIZATION_CODE_EXPIRE_SECONDS": 10,  # Short enough for every run to see a code expire.
        "ACCESS_TOKEN_EXPIRE_SECONDS": 600,
        "REFRESH_TOKEN_REUSE_PROTECTION": True,
        "PKCE_REQUIRED": lambda client_id: client_id in {"spa", "native"},
        "COMPLIANT_BCP_RFC9700_AUTHZ_RESPONSE_ISS": True,
        "COMPLIANT_BCP_RFC9700_PASSWORD_GRANT": True,
    }


def configure(origin: str, database: Path) -> None:
    settings.configure(
        SECRET_KEY=secrets.token_hex(32),
        ALLOWED_HOSTS=[HOST],
        ROOT_URLCONF="urls",
        INSTALLED_APPS=[
            "django.contrib.auth",
            "django.contrib.contenttypes",
            "django.contrib.sessions",
            "corsheaders",
            "oauth2_provider",
        ],
        MIDDLEWARE=[
            "django.middleware.security.SecurityMiddleware",
            "corsheaders.middleware.CorsMiddleware",
            "django.contrib.sessions.middleware.SessionMiddleware",
            "django.middleware.csrf.CsrfViewMiddleware",
            "django.contrib.auth.middleware.AuthenticationMiddleware",
            "django.middleware.clickjacking.XFrameOptionsMiddleware",
        ],
        TEMPLATES=[
            {
                "BACKEND": "django.template.backends.django.DjangoTemplates",
                "DIRS": [Path(__file__).parent / "templates"],
                "APP_DIRS": True,
            }
        ],
        DATABASES={
            "default": {
                "ENGINE": "django.db.backends.sqlite3",
                "NAME": database,
                "CONN_MAX_AGE": None,
                # Without these, concurrent writes end in "database is locked".
                "OPTIONS": {
                    "transaction_mode": "IMMEDIATE",
                    "timeout": 20,
                    "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=OFF",
                },
            }
        },
        # A slow hash of every client secret would take most of a run's time.
        PASSWORD_HASHERS=["django.contrib.auth.hashers.MD5PasswordHasher"],
        CORS_ALLOW_ALL_ORIGINS=True,
        CORS_URLS_REGEX=r"^/(token|revoke_token|userinfo)/$",
        STATIC_URL="/static/",
        LOGGING={
            "version": 1,
            "handlers": {"stderr": {"class": "logging.StreamHandler", "level": "ERROR"}},
            "root": {"handlers": ["stderr"]},
        },
        OAUTH2_PROVIDER=toolkit_settings(origin),
    )
    django.setup()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--port", type=int, required=True)
    parser.add_argument("--database", type=Path, required=True)
    parser.add_argument("--users", default="alice,bob", help="names, with commas between")
    arguments = parser.parse_args()

    configure(f"http://{HOST}:{arguments.port}", arguments.database)
    call_command("migrate", verbosity=0)

    import accounts  # Django's models load only after setup.

    accounts.create(arguments.users.split(","))
    waitress.serve(get_wsgi_application(), host=HOST, port=arguments.port, threads=8)


if __name__ == "__main__":
    main()
