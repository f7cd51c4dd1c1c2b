"""A vehicle that holds master control to the text of VDA 5050, and keeps the truth about what it has done.

It has no clock and no network: awkward_vehicle.py steps it and carries its messages.
"""
import math

STRIDE = 1.2  # metres in a step
REACH = 1.5  # metres from the middle of a station
OWN_TOLERANCE = 0.2  # metres, where a node gives none
ENDED = ("FINISHED", "FAILED")
NEXT_STATUS = {"WAITING": "INITIALIZING", "INITIALIZING": "RUNNING"}


class StrictVehicle:
    def __init__(self, model, x, y, stations, stock):
        """`stations` gives each place's position, and `stock` each tag's place."""
        self.model, self.stations, self.stock = model, stations, stock
        self.map, self.x, self.y, self.theta = "L1", x, y, 0.0
        self.load, self.charging, self.battery = None, False, 80
        self.deeds = []  # (action, tag, place, heading)
        self.edges_driven = []
        self.breaches = []  # of the standard, by master control
        self.boot()

    def boot(self):
        self.order_id, self.update_id, self.last_node = "", 0, {"nodeId": "", "sequenceId": 0}
        self.ahead = []  # (edge, node); an order's first node has no edge
        self.base_end, self.cancelled = None, False
        self.actions, self.instant_actions, self.errors = [], [], []
        self.mode, self.estop, self.field_violation, self.paused = "AUTOMATIC", "NONE", False, False
        self.localised, self.driving = True, False

    def is_busy(self):
        return bool(self.ahead) or any(action["actionStatus"] not in ENDED for action in self.actions)

    def is_stopped(self):
        return (self.mode != "AUTOMATIC" or self.estop != "NONE" or self.field_violation or self.paused
                or not self.localised or any(error["errorLevel"] != "WARNING" for error in self.errors))

    def warn(self, kind, description, **references):
        self.errors.append({"errorType": kind, "errorLevel": "WARNING", "errorDescription": description,
                            "errorReferences": [{"referenceKey": key, "referenceValue": value}
                                                for key, value in references.items()]})

    def clear_order(self):
        self.ahead, self.driving, self.cancelled = [], False, True
        for action in self.actions:
            if action["actionStatus"] not in ENDED:
                action["actionStatus"] = "FAILED"

    def is_on(self, node):
        at = node["nodePosition"]
        tolerance = at.get("allowedDeviationXY", OWN_TOLERANCE)
        radius = tolerance["a"] if isinstance(tolerance, dict) else tolerance
        turn = abs(math.remainder(at.get("theta", self.theta) - self.theta, math.tau))
        return (at["mapId"] == self.map and math.dist((at["x"], at["y"]), (self.x, self.y)) <= radius
                and turn <= at.get("allowedDeviationTheta", 0.05))

    def refusal_of(self, order):
        """Figure 8 of the standard."""
        if objections := list(self.model.objections_to(order)):
            self.breaches += objections
            return "validationError", objections[0]
        if self.charging or self.mode != "AUTOMATIC" or self.estop != "NONE" or not self.localised:
            return "orderError", "not ready for orders"
        first = order["nodes"][0]
        if order["orderId"] != self.order_id:
            if self.is_busy():
                self.breaches.append("a new order came while another was active")
                return "orderError", "another order is active"
            if order["orderUpdateId"] > 0:
                return "orderUpdateError", "no such order"
            return None if self.is_on(first) else ("noRouteError", "the first node is out of range")
        if self.cancelled:
            return "orderUpdateError", "the order was cancelled"
        if order["orderUpdateId"] < self.update_id or first != self.base_end:
            self.breaches.append("an update does not begin with the base's last node, unchanged")
            return "orderUpdateError", "it does not continue the base"
        return None

    def take_order(self, order):
        if (order["orderId"], order["orderUpdateId"]) == (self.order_id, self.update_id):
            return
        if refusal := self.refusal_of(order):
            return self.warn(*refusal, orderId=order["orderId"])
        steps = list(zip([None, *order["edges"]], order["nodes"]))
        if order["orderId"] == self.order_id:
            steps = steps[1:]
            self.ahead = [step for step in self.ahead if step[1]["released"]] + steps
        else:
            self.ahead, self.actions, self.cancelled = steps, [], False
            self.errors = [error for error in self.errors if error["errorLevel"] == "FATAL"]
            if not self.model.is_3:
                self.instant_actions = []
        if 0 < self.model.most_nodes < len(self.ahead):
            self.breaches.append("the vehicle holds more nodes than it can")
        self.order_id, self.update_id = order["orderId"], order["orderUpdateId"]
        self.base_end = [node for node in order["nodes"] if node["released"]][-1]
        self.actions += [{**action, "actionStatus": "WAITING"} for _, node in steps for action in node["actions"]]
        # Version 3 never reports the first node as lying ahead.
        if self.model.is_3 and self.ahead[0][0] is None:
            self.last_node = self.ahead.pop(0)[1]

    def take_instant_action(self, action):
        kind, given, status = action["actionType"], parameters(action), "FINISHED"
        is_known = kind in map(self.model.word, self.model.actions)
        if not is_known or (self.model.is_3 and action["blockingType"] != "NONE"):
            # Without a factsheet master control cannot know.
            if kind not in ("factsheetRequest", "stateRequest"):
                self.breaches.append(f"the instant action {kind} is not supported like this")
            status = "FAILED"
        elif kind == "cancelOrder" and self.is_busy():
            self.clear_order()
        elif kind == "cancelOrder":
            self.warn("noOrderToCancel", "it has no order", actionId=action["actionId"])
            status = "FAILED"
        elif kind in ("startCharging", "stopCharging"):
            self.charging = kind == "startCharging"
        elif kind == self.model.word("initPosition"):
            self.map, self.x, self.y, self.theta = (given[key] for key in ("mapId", "x", "y", "theta"))
            self.last_node, self.localised = {"nodeId": given["lastNodeId"], "sequenceId": 0}, True
        elif kind == "clearInstantActions":
            self.instant_actions = []
        self.instant_actions.append({**action, "actionStatus": status})

    def running_action(self):
        # Only an order's first node has actions here, and they begin once it is passed.
        if not (self.ahead and self.ahead[0][0] is None):
            return next((action for action in self.actions if action["actionStatus"] not in ENDED), None)

    def has_work(self):
        return self.driving or (not self.is_stopped() and bool(
            self.running_action() or (self.ahead and self.ahead[0][1]["released"])))

    def step(self):
        action = self.running_action()
        if self.is_stopped() or not (action or (self.ahead and self.ahead[0][1]["released"])):
            self.driving = False
        elif action and action["actionStatus"] in NEXT_STATUS:
            action["actionStatus"] = NEXT_STATUS[action["actionStatus"]]
        elif action:
            self.handle_load(action)
        else:
            self.drive(*self.ahead[0])

    def drive(self, edge, node):
        at = node["nodePosition"]
        if edge:
            self.driving = True
            dx, dy = at["x"] - self.x, at["y"] - self.y
            left = math.hypot(dx, dy)
            if left > 1e-9:
                self.theta = math.remainder(math.atan2(dy, dx) + edge.get("orientation", 0), math.tau)
                self.x, self.y = self.x + dx * min(1, STRIDE / left), self.y + dy * min(1, STRIDE / left)
            if left > STRIDE:
                return
            self.theta = at.get("theta", self.theta)
            self.edges_driven.append(edge)
        self.last_node = self.ahead.pop(0)[1]

    def handle_load(self, action):
        given, is_pick = parameters(action), action["actionType"] == "pick"
        place, tag = given["stationName"], given["loadId"]
        if math.dist(self.stations[place], (self.x, self.y)) > REACH:
            self.breaches.append(f"a {action['actionType']} was ordered out of reach of {place}")
            trouble = "there is no station here"
        elif is_pick:
            trouble = "it is loaded already" if self.load else self.stock[tag] != place and "the station is empty"
        else:
            trouble = self.load != tag and "it has no such load"
        action["actionStatus"] = "FAILED" if trouble else "FINISHED"
        if trouble:
            return self.warn("loadError", trouble, actionId=action["actionId"])
        self.load, self.stock[tag] = (tag, None) if is_pick else (None, place)
        self.deeds.append((action["actionType"], tag, place, self.theta))

    def state(self, omitted):
        """In version 2's words, and without the optional fields that are `omitted`."""
        def only(whole, *keys):
            return {key: whole[key] for key in keys if key in whole and key not in omitted}

        def action_states(actions):
            return [only(action, "actionId", "actionType", "actionStatus") for action in actions]

        state = {
            "orderId": self.order_id, "orderUpdateId": self.update_id, "lastNodeId": self.last_node["nodeId"],
            "lastNodeSequenceId": self.last_node["sequenceId"],
            "nodeStates": [only(node, "nodeId", "sequenceId", "released") for _, node in self.ahead],
            "edgeStates": [only(edge, "edgeId", "sequenceId", "released") for edge, _ in self.ahead if edge],
            "agvPosition": {"x": self.x, "y": self.y, "theta": self.theta, "mapId": self.map,
                            "positionInitialized": self.localised},
            "loads": [only({"loadId": self.load}, "loadId")] if self.load else [],
            "driving": self.driving, "paused": self.paused, "operatingMode": self.mode,
            "actionStates": action_states(self.actions + ([] if self.model.is_3 else self.instant_actions)),
            "batteryState": {"batteryCharge": self.battery, "charging": self.charging},
            "errors": [only(error, "errorType", "errorLevel", "errorDescription", "errorReferences")
                       for error in self.errors],
            "safetyState": {"eStop": self.estop, "fieldViolation": self.field_violation},
        }
        if self.model.is_3:
            state["instantActionStates"] = action_states(self.instant_actions)
        return only(state, *state)


def parameters(action):
    return {item["key"]: item["value"] for item in action.get("actionParameters", [])}
