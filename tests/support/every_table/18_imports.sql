INSERT INTO errand.place_origin VALUES (errand.place_id('Dock'), '{"name": "node 7"}');
INSERT INTO errand.absent_link (link_id) SELECT errand.add_link('Dock', 'Ward');
