"""How a test vehicle of VDA 5050 2.1 or 3.0 spells its messages, and what its factsheet says."""
from dataclasses import dataclass

# Version 3's word for each of version 2's.
RENAMED = {
    "agvPosition": "mobileRobotPosition", "positionInitialized": "localized", "batteryState": "powerSupply",
    "batteryCharge": "stateOfCharge", "eStop": "activeEmergencyStop", "resultDescription": "actionResult",
    "TEACHIN": "TEACH_IN", "CONNECTIONBROKEN": "CONNECTION_BROKEN", "initPosition": "initializePosition",
    "maxSpeed": "maximumSpeed", "rotationAllowed": "reachOrientationBeforeEntering",
    "noOrderToCancel": "NO_ORDER_TO_CANCEL", "validationError": "VALIDATION_FAILURE",
    "orderUpdateError": "ORDER_UPDATE_FOLLOWING_CANCEL", "noRouteError": "START_NODE_OUT_OF_RANGE",
    "orderError": "OTHER_ORDER_ACTIVE", "agvKinematic": "mobileRobotKinematic", "agvClass": "mobileRobotClass",
    "maxLoadMass": "maximumLoadMass", "speedMin": "minimumSpeed", "speedMax": "maximumSpeed",
    "accelerationMax": "maximumAcceleration", "decelerationMax": "maximumDeceleration", "heightMin": "minimumHeight",
    "heightMax": "maximumHeight", "maxStringLens": "maximumStringLengths", "idLen": "maximumIdLength",
    "maxArrayLens": "maximumArrayLengths", "minOrderInterval": "minimumOrderInterval",
    "minStateInterval": "minimumStateInterval", "agvActions": "mobileRobotActions",
    "agvGeometry": "mobileRobotGeometry",
}
NODE_FIELDS = ("theta", "allowedDeviationXY", "allowedDeviationTheta")
EDGE_FIELDS = ("length", "maxSpeed", "orientation", "orientationType", "rotationAllowed")
INSTANT_ACTIONS = ("cancelOrder", "stateRequest", "factsheetRequest", "startCharging", "stopCharging", "initPosition",
                   "clearInstantActions")
TOP_SPEED = 1.5


@dataclass(frozen=True)
class Model:
    """What a type of vehicle can do. A limit of 0 is none."""
    version: str = "2.1.0"
    fields: tuple = NODE_FIELDS + EDGE_FIELDS
    actions: tuple = ("pick", "drop", *INSTANT_ACTIONS)
    most_nodes: int = 0
    id_length: int = 0
    order_interval: float = 0

    @property
    def is_3(self):
        return self.version.startswith("3")

    @property
    def topic(self):
        return ("vda5050/v3" if self.is_3 else "uagv/v2") + "/Acme/0001/"

    def word(self, word):
        return RENAMED.get(word, word) if self.is_3 else word

    def spell(self, message):
        if isinstance(message, dict):
            return {self.word(key): self.spell(value) for key, value in message.items()}
        if isinstance(message, list):
            return [self.spell(item) for item in message]
        return self.word(message) if isinstance(message, str) else message

    def factsheet(self):
        return {
            "typeSpecification": {"seriesName": "Strict", "agvKinematic": "DIFF", "agvClass": "CARRIER",
                                  "maxLoadMass": 50, "localizationTypes": ["NATURAL"],
                                  "navigationTypes": ["VIRTUAL_LINE_GUIDED"]},
            "physicalParameters": {"speedMin": 0.05, "speedMax": TOP_SPEED, "accelerationMax": 1, "decelerationMax": 1,
                                   "heightMin": 0.4, "heightMax": 0.4, "width": 0.4, "length": 0.4},
            "protocolLimits": {"maxStringLens": {"idLen": self.id_length, "idNumericalOnly": True},
                               "maxArrayLens": {"order.nodes": self.most_nodes, "state.nodeStates": self.most_nodes},
                               "timing": {"minOrderInterval": self.order_interval, "minStateInterval": 0}},
            "protocolFeatures": {
                "optionalParameters": [{"parameter": name, "support": "SUPPORTED"} for name in [
                    "order.nodes.nodePosition",
                    *(f"order.{'nodes.nodePosition' if field in NODE_FIELDS else 'edges'}.{self.word(field)}"
                      for field in self.fields)]],
                # The schema of 3.0 wants text for the two flags.
                "agvActions": [{"actionType": name, "actionScopes": ["INSTANT" if name in INSTANT_ACTIONS else "NODE"],
                                "pauseAllowed": "true", "cancelAllowed": "true"} for name in self.actions]},
            "agvGeometry": {}, "loadSpecification": {},
        }

    def objections_to(self, order):
        """What master control must never send to this model, whatever the vehicle is doing."""
        nodes, edges = order["nodes"], order["edges"]
        first = nodes[0]["sequenceId"]
        released = [node["released"] for node in nodes]
        if len(edges) != len(nodes) - 1 or not released[0] or released != sorted(released, reverse=True):
            yield "the base is malformed"
        if order["orderUpdateId"] == 0 and first != 0:
            yield "a new order does not begin at sequenceId 0"
        for index, (edge, start, end) in enumerate(zip(edges, nodes, nodes[1:])):
            if (edge["sequenceId"], end["sequenceId"]) != (first + 2 * index + 1, first + 2 * index + 2):
                yield "sequenceIds do not run on"
            if edge["released"] != end["released"]:
                yield "an edge is released without its end"
            if not self.is_3 and (edge["startNodeId"], edge["endNodeId"]) != (start["nodeId"], end["nodeId"]):
                yield "an edge does not join its nodes"
        known = {"x", "y", "mapId", "edgeId", "sequenceId", "released", "actions", *map(self.word, self.fields),
                 *(() if self.is_3 else ("startNodeId", "endNodeId"))}
        for part in [*(node["nodePosition"] for node in nodes), *edges]:
            yield from (f"the field {field} is not supported" for field in part.keys() - known)
        actions = [action for node in nodes for action in node["actions"]]
        yield from (f"{action['actionType']} is not supported" for action in actions
                    if action["actionType"] not in self.actions)
        for name in [order["orderId"], *(node["nodeId"] for node in nodes), *(edge["edgeId"] for edge in edges),
                     *(action["actionId"] for action in actions)]:
            if not name.isdigit() or 0 < self.id_length < len(name):
                yield f"the id {name} is not allowed"
        if 0 < self.most_nodes < len(nodes):
            yield "the order has too many nodes"
