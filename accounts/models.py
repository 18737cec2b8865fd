import hashlib
import secrets

from django.contrib.auth.models import AbstractBaseUser, BaseUserManager
from django.contrib.auth.validators import UnicodeUsernameValidator
from django.db import models


class Role(models.TextChoices):
    MANAGER = "manager", "Scenario Manager"
    PARTICIPANT = "participant", "Participant"


class User(AbstractBaseUser):
    username = models.CharField(
        max_length=150,
        unique=True,
        validators=[
            UnicodeUsernameValidator(message="Use letters, digits and @ . + - _, with no spaces.")
        ],
    )
    email = models.EmailField(blank=True)  # only for resetting a password
    role = models.CharField(max_length=20, choices=Role, default=Role.PARTICIPANT)
    is_active = models.BooleanField(default=True)
    is_guest = models.BooleanField(default=False)  # came by a code, and sees that exercise alone
    deactivations = models.PositiveIntegerField(default=0)

    objects = BaseUserManager["User"]()

    USERNAME_FIELD = "username"

    @property
    def is_manager(self) -> bool:
        return self.role == Role.MANAGER

    def get_session_auth_hash(self) -> str:
        # With the count, reactivating somebody does not bring their old sessions back.
        return f"{super().get_session_auth_hash()}-{self.deactivations}"


def new_secret() -> str:
    return secrets.token_hex(24)


def digest_of(secret: str) -> str:
    """Only this is kept of a secret, so a copy of the database opens nothing."""
    return hashlib.sha256(secret.encode()).hexdigest()


class Token(models.Model):
    """An API token."""

    user = models.ForeignKey(User, models.CASCADE, related_name="tokens")
    name = models.CharField(max_length=100, blank=True)
    digest = models.CharField(max_length=64, unique=True)
    created = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"Token of {self.user}"

    @classmethod
    def issue(cls, user: User, name: str = "") -> str:
        secret = new_secret()
        cls.objects.create(user=user, name=name, digest=digest_of(secret))
        return secret


class Link(models.Model):
    """A link that works once: to reset the password of `user`, or with none, to register."""

    digest = models.CharField(max_length=64, unique=True)
    user = models.ForeignKey(User, models.CASCADE, null=True, related_name="reset_links")
    issuer = models.ForeignKey(User, models.CASCADE, null=True, related_name="issued_links")
    name = models.CharField(max_length=150, blank=True)  # whom a registration is meant for
    role = models.CharField(max_length=20, choices=Role, default=Role.PARTICIPANT)
    email = models.EmailField(blank=True)
    created = models.DateTimeField(auto_now_add=True)
    expires = models.DateTimeField()

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"Link for {self.user or self.name}"
