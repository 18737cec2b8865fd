from simid import health


def test_without_a_worker_the_server_is_not_healthy(client, db, monkeypatch):
    monkeypatch.setattr(health.app.control, "ping", lambda **_: [])
    response = client.get("/healthz")
    assert (response.status_code, response.json()["database"], response.json()["worker"]) == (
        503,
        True,
        False,
    )
