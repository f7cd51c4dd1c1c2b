-- A laboratory like the paper's: 4.5 by 4 m of tags 25 cm apart, no map, and a small walking robot.
\o /dev/null
SELECT errand.add_place('Tag floor', 'floor');
SELECT errand.add_place('Tag lab', 'room', 'Tag floor', ST_MakeEnvelope(-0.25, -0.25, 4.75, 4.25));
SELECT errand.add_tag_grid('Tag floor', ST_MakeEnvelope(0, 0, 4.5, 4), 0.25);

SELECT errand.add_place('Lab desk', 'furniture', 'Tag lab', ST_MakeEnvelope(1.95, 1.2, 2.8, 2.8), 0, 0.7);
SELECT errand.add_place('Lab drawer', 'furniture', 'Lab desk', ST_MakeEnvelope(1.95, 1.2, 2.35, 1.6), 0.4, 0.6);
SELECT errand.add_place('Lab shelf', 'furniture', 'Tag lab', ST_MakeEnvelope(3.6, 3.85, 4.6, 4.2), 0, 1.8);
SELECT errand.add_place('Lab tray', 'furniture', 'Tag lab', ST_MakeEnvelope(-0.2, -0.2, 0.3, 0.3), 0, 0.1);
SELECT errand.add_place('Lab lamp', 'furniture', 'Tag lab', ST_Buffer(ST_Point(3.4, 2), 0.3), 1.9, 2.2);

SELECT errand.add_robot('walker', 'Tag floor', ST_Point(0.75, 2), radius => 0.15, height => 0.3);
UPDATE errand.robot SET read_range = 0.8 WHERE name = 'walker';

-- The notebook is mostly on the shelf, and was last seen on the desk.
SELECT errand.add_object('Notebook', 'E2-0001', 'Lab shelf'), errand.add_object('Stapler', 'E2-0002', 'Lab desk');
SELECT errand.report_sighting('E2-0001', 'Lab shelf', seen_at => now() - day * interval '1 day')
FROM generate_series(1, 10) day;
SELECT errand.report_sighting('E2-0001', 'Lab desk', ST_Point(2.1, 2.4), now() - interval '1 hour');
\o
