import re

from django.test import Client

OLD, NEW = "heron marsh lantern", "quiet otter bridge"
TWICE = {"password": NEW, "again": NEW}


def signed_in(username, password=OLD):
    """A browser that has signed in by the form, or None if it was refused."""
    client = Client()
    answer = client.post("/sign-in/", {"username": username, "password": password})
    return client if answer.status_code == 302 else None


def link_in(text):
    return re.search(r"http://testserver(/(register|reset-password)/\w+/)", text)[1]


def secret_of(link):
    return link.split("/")[-2]
