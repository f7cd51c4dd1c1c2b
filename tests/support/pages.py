"""The page of errand view and errand serve: its server over plain HTTP, and itself in headless Chromium."""
import http.client
import json
import subprocess
from urllib.parse import urlencode, urlsplit

from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By

from robots import wait_until
from support import BUILD

MARKUP = "<script>window.ran=1</script><img src=x onerror=window.ran=1>"


class PageServer:
    def __init__(self, spawn, env, *words):
        self.process = spawn("errand", *words, "--port", 0, env=env, stdout=subprocess.PIPE, text=True)
        self.url = self.process.stdout.readline().strip()
        self.port = urlsplit(self.url).port

    def connect(self):
        return http.client.HTTPConnection("127.0.0.1", self.port, timeout=300)

    def request(self, path, method="GET", headers={}, body=None):
        connection = self.connect()
        connection.request(method, path, body, headers)
        response = connection.getresponse()
        return response.status, response.read().decode()

    def ask(self, question, headers={}, **parameters):
        status, body = self.request(f"/api/{question}?{urlencode(parameters)}", headers=headers)
        assert status == 200, body
        return json.loads(body)


def start_browser():
    options = webdriver.ChromeOptions()
    for flag in ("--headless", "--no-sandbox", "--disable-gpu", "--disable-dev-shm-usage", "--window-size=1300,900",
                 "--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"):
        options.add_argument(flag)
    return webdriver.Chrome(service=Service("/usr/bin/chromedriver"), options=options)


class Page:
    def __init__(self, browser):
        self.browser = browser

    def texts(self, selector):
        return self.browser.execute_script(
            "return [...document.querySelectorAll(arguments[0])].map(each => each.textContent)", selector)

    def wait_for(self, selector, text):
        try:
            wait_until(lambda: any(text in each for each in self.texts(selector)), 120)
        except AssertionError:
            self.photograph("failure")
            raise AssertionError(f"no {text!r} in {self.texts(selector + ', .failure')}") from None

    def element(self, selector):
        return self.browser.find_element(By.CSS_SELECTOR, selector)

    def box(self, selector):
        """The centre and the width, on the screen."""
        box = self.browser.execute_script(
            "return document.querySelector(arguments[0]).getBoundingClientRect()", selector)
        return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2, box["width"]

    def loaded_only_from(self, url):
        loaded = self.browser.execute_script("return performance.getEntriesByType('resource').map(each => each.name)")
        return loaded and all(each.startswith(url) for each in loaded)

    def photograph(self, name):
        (BUILD / "screenshots").mkdir(exist_ok=True)
        self.browser.save_screenshot(str(BUILD / "screenshots" / f"{name}.png"))
