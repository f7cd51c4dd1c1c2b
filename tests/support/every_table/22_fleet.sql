INSERT INTO errand.battery_use VALUES (2, 400, 600, 900, 0.2, 0.3);
INSERT INTO errand.alarm (reason) VALUES ('drill');
INSERT INTO errand.way (floor_id, robot_id, edition, points, last, stay, speed) VALUES (1, 2, 1, '', 0, 0, 0.5);
INSERT INTO errand.traffic_wait (floor_id, x, y, waited) VALUES (1, 7, 3, '4 s');
INSERT INTO errand.device (name, lift_id) VALUES ('Hoist', errand.add_place('Hoist', 'lift'));
INSERT INTO errand.device_request (device_id, robot_id, floor_id) VALUES (1, 2, 1);
