-- Two places without coordinates, tied to landmarks of the sketch "drawn". Loading it again starts afresh.
BEGIN;
DELETE FROM errand.object WHERE name IN ('Sling', 'Splint');
DELETE FROM errand.place WHERE name IN ('Front desk', 'Plaster store');
DELETE FROM errand.finding USING errand.sketch WHERE id = sketch_id AND name = 'drawn';

SELECT errand.add_place('Front desk', 'room'), errand.add_place('Plaster store', 'room');
SELECT errand.tie_landmark('drawn', 'Desk', 'Front desk'), errand.tie_landmark('drawn', 'Store', 'Plaster store');
SELECT errand.add_object('Sling', NULL, 'Plaster store'), errand.add_object('Splint', NULL, 'Plaster store');
SELECT errand.put_on_sketch('runner', 'drawn', 'Desk');
COMMIT;
