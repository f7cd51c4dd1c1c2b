"""errand serve as its page calls it, and a ROS map to upload."""
import json
from urllib.parse import urlencode

import numpy

from pages import PageServer

PEOPLE = {"olga": "errand_operator", "nina": "errand_requester", "noor": "errand_requester", "rita": "errand_reader",
          "otto": "pg_monitor"}
MAP_YAML = ("image: /home/someone/maps/ward.pgm\nresolution: 0.05\norigin: [-2, -1, 0]\nnegate: 0\n"
            "occupied_thresh: 0.65\nfree_thresh: 0.196\n")


def password_of(role):
    return f"{role}'s pass&wörd \\"


def map_image():
    """A hall along y = 0.5 with three rooms above it. Their doors are at x = 0.5, 5 and 9.5."""
    pixels = numpy.zeros((160, 280), numpy.uint8)
    for x0, y0, x1, y1 in [(4, 4, 276, 52), (4, 56, 96, 156), (100, 56, 180, 156), (184, 56, 276, 156),
                           (40, 52, 60, 56), (130, 52, 150, 56), (220, 52, 240, 56)]:
        pixels[y0:y1, x0:x1] = 254
    return b"P5\n280 160\n255\n" + pixels[::-1].tobytes()


class SiteServer(PageServer):
    def post(self, action, headers={}, **fields):
        usual = {"Origin": self.url.rstrip("/"), "Content-Type": "application/x-www-form-urlencoded"}
        return self.request(f"/api/{action}", "POST", {**usual, **headers}, urlencode(fields))

    def log_in(self, role, headers={}):
        """The headers of that role's requests."""
        status, body = self.post("log_in", headers, role=role, password=password_of(role))
        assert status == 200, body
        return {"Authorization": "Bearer " + json.loads(body)["token"], **headers}

    def act(self, action, visitor, **fields):
        status, body = self.post(action, visitor, **fields)
        assert status == 200, body
        return json.loads(body)

    def upload(self, visitor, yaml, image, **fields):
        return self.request(f"/api/import_map?{urlencode({'yaml_bytes': len(yaml), 'floor': 'L1', **fields})}", "POST",
                            {"Origin": self.url.rstrip("/"), "Content-Type": "application/octet-stream", **visitor},
                            yaml + image)
