from tests.observations.uploading import upload
from tests.simid.routes import EDITORS, VIEWERS, routes

ROUTES = {
    **routes("observed", GET_POST=VIEWERS),
    **routes("upload-observed delete-observed", POST=EDITORS),
    **routes("start-from-observed api:cases-observed-start", POST=EDITORS),
    **routes("api:cases-observed", GET=VIEWERS, PUT_DELETE=EDITORS),
    **routes("api:cases-observed-days", GET=VIEWERS),
}


def arguments(users, finalized):
    upload(finalized)
    return lambda name: {"pk": [finalized.pk]}
