from django.db import connection
from django.test.utils import CaptureQueriesContext

from simulations import lifecycle
from simulations.models import Simulation


def test_who_may_open_what(client, users, finalized):
    address = f"/simulations/{finalized.pk}/"
    reads = [address, address + "progress/"]
    writes = [
        address + f"{tail}/" for tail in ("edit", "invite", "copy", "delete", *lifecycle.ACTIONS)
    ]
    assert all(client.get(each).url.startswith("/sign-in/") for each in ["/", *reads, *writes])
    for name, read, write in (("outsider", 404, 404), ("colleague", 404, 404), ("guest", 200, 403)):
        client.force_login(users[name])
        assert {client.get(each).status_code for each in reads} == {read}
        assert {client.post(each).status_code for each in writes} == {write}
        assert (address in client.get("/").text) == (read == 200)
    assert client.get("/simulations/new/").status_code == 403
    assert "Archive<" not in client.get(address).text


def test_archived_simulations_have_their_own_list(pages, finalized):
    pages.post(f"/simulations/{finalized.pk}/archive/")
    assert ">Flu<" not in pages.get("/").text
    assert ">Flu<" in pages.get("/?archived").text


def test_a_refused_action_says_why(pages, finalized):
    page = pages.post(f"/simulations/{finalized.pk}/run/", follow=True)
    assert "Only a draft simulation can be run, and this one is finalized." in page.text


def test_deleting_asks_first(pages, draft):
    assert "Delete this draft?" in pages.get(f"/simulations/{draft.pk}/delete/").text
    assert Simulation.objects.exists()
    pages.post(f"/simulations/{draft.pk}/delete/")
    assert not Simulation.objects.exists()


def test_inviting(pages, draft, users):
    pages.post(f"/simulations/{draft.pk}/invite/", {"participants": [users["outsider"].pk]})
    assert [user.username for user in draft.participants.all()] == ["outsider"]


def test_with_no_region_the_page_says_what_to_do(pages):
    assert "Add a region" in pages.get("/simulations/new/").text


def test_the_lists_queries_do_not_grow_with_its_rows(pages, draft, users):
    def queries():
        with CaptureQueriesContext(connection) as captured:
            pages.get("/")
        return len(captured)

    few = queries()
    for _ in range(3):
        lifecycle.run(lifecycle.save_as(draft, users["owner"]))
    assert queries() == few


def test_participants_see_regions_but_cannot_change_them(client, users, region):
    client.force_login(users["guest"])
    assert "9,000" in client.get("/regions/town/").text
    writes = ["/add-region/", *(f"/regions/town/{tail}/" for tail in ("files", "cancel", "delete"))]
    assert {client.post(each).status_code for each in writes} == {403}
