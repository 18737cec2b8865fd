import pytest

from tests.accounts.people import OLD


@pytest.fixture
def users(users):
    for user in users.values():
        user.set_password(OLD)
        user.email = f"{user}@example.org"
        user.save()
    return users


@pytest.fixture
def outbox(settings, mailoutbox):
    """Mail is set up, and Django's test backend keeps what is sent."""
    settings.EMAIL_HOST = "mail.invalid"
    return mailoutbox
