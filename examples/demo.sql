-- Linden House, a care home with two floors and a lift. Load it into a database that has the extension:
--   psql -f examples/demo.sql

DO $$
DECLARE
  cabin geometry := ST_MakeEnvelope(14.6, 0, 17, 2.4);
BEGIN
  PERFORM errand.add_place('Linden House', 'building');
  PERFORM errand.add_place('L1', 'floor', 'Linden House');
  PERFORM errand.add_place('L2', 'floor', 'Linden House', z_min => 3.2);
  PERFORM errand.add_place('Lift', 'lift', 'Linden House', cabin);

  PERFORM errand.add_place(name, kind, floor, ST_MakeEnvelope(x0, y0, x1, y1))
  FROM (VALUES
    ('L1', 'West corridor', 'corridor',  0, 6, 11,  9),
    ('L1', 'Hall',          'corridor', 11, 0, 17,  9),
    ('L1', 'East corridor', 'corridor', 17, 6, 28,  9),
    ('L1', 'Ward 1',        'room',      0, 9,  5, 14),
    ('L1', 'Ward 2',        'room',      5, 9, 10, 14),
    ('L1', 'Lounge',        'room',     10, 9, 18, 16),
    ('L1', 'Ward 3',        'room',     18, 9, 23, 14),
    ('L1', 'Ward 4',        'room',     23, 9, 28, 14),
    ('L1', 'Library',       'room',      0, 0,  7,  6),
    ('L1', 'Office',        'room',      7, 0, 11,  6),
    ('L1', 'Dining room',   'room',     17, 0, 24,  6),
    ('L1', 'Kitchen',       'room',     24, 0, 28,  6),
    ('L2', 'West gallery',  'corridor',  0, 6, 11,  9),
    ('L2', 'Landing',       'corridor', 11, 0, 17,  9),
    ('L2', 'East gallery',  'corridor', 17, 6, 28,  9),
    ('L2', 'Ward 5',        'room',      0, 9,  5, 14),
    ('L2', 'Ward 6',        'room',      5, 9, 10, 14),
    ('L2', 'Sun room',      'room',     10, 9, 18, 16),
    ('L2', 'Ward 7',        'room',     18, 9, 23, 14),
    ('L2', 'Ward 8',        'room',     23, 9, 28, 14),
    ('L2', 'Therapy room',  'room',      0, 0,  7,  6),
    ('L2', 'Pharmacy',      'room',      7, 0, 11,  6),
    ('L2', 'Laundry',       'room',     17, 0, 24,  6),
    ('L2', 'Linen store',   'room',     24, 0, 28,  6)
  ) AS room (floor, name, kind, x0, y0, x1, y1);

  -- Doors, each from jamb to jamb. Both floors have the same ones.
  INSERT INTO errand.link (name, a_id, b_id, location, span, width)
  SELECT door.name, a.id, b.id, ST_Centroid(span), span, ST_Length(span)
  FROM (VALUES
    ('West corridor', 'Hall',        'West gallery', 'Landing',      11.0, 6.1, 11.0, 8.9),
    ('East corridor', 'Hall',        'East gallery', 'Landing',      17.0, 6.1, 17.0, 8.9),
    ('West corridor', 'Ward 1',      'West gallery', 'Ward 5',        3.0, 9.0,  4.2, 9.0),
    ('West corridor', 'Ward 2',      'West gallery', 'Ward 6',        5.8, 9.0,  7.0, 9.0),
    ('Hall',          'Lounge',      'Landing',      'Sun room',     13.0, 9.0, 15.0, 9.0),
    ('East corridor', 'Ward 3',      'East gallery', 'Ward 7',       21.0, 9.0, 22.2, 9.0),
    ('East corridor', 'Ward 4',      'East gallery', 'Ward 8',       23.8, 9.0, 25.0, 9.0),
    ('West corridor', 'Library',     'West gallery', 'Therapy room',  4.8, 6.0,  6.0, 6.0),
    ('West corridor', 'Office',      'West gallery', 'Pharmacy',      9.2, 6.0, 10.2, 6.0),
    ('East corridor', 'Dining room', 'East gallery', 'Laundry',      19.6, 6.0, 21.4, 6.0),
    ('East corridor', 'Kitchen',     'East gallery', 'Linen store',  25.0, 6.0, 26.0, 6.0),
    ('Dining room',   'Kitchen',     'Laundry',      'Linen store',  24.0, 2.4, 24.0, 3.4)
  ) AS plan (lower_a, lower_b, upper_a, upper_b, x0, y0, x1, y1)
  CROSS JOIN ST_MakeLine(ST_Point(x0, y0), ST_Point(x1, y1)) AS span
  CROSS JOIN LATERAL (VALUES (lower_a, lower_b), (upper_a, upper_b)) AS side (a, b)
  JOIN errand.rooms a ON a.name = side.a
  JOIN errand.rooms b ON b.name = side.b
  CROSS JOIN LATERAL (SELECT CASE WHEN a.kind = 'corridor' AND b.kind = 'room' THEN b.name || ' door' END) AS door (name)
  ORDER BY a.id, b.id;
  PERFORM errand.add_link(lobby, 'Lift', ST_Centroid(cabin)) FROM unnest(ARRAY['Hall', 'Landing']) AS lobby;

  -- A real map comes from `errand import map`. This one is 20 cm of wall around each room, less the doors.
  PERFORM errand.load_grid(floor, cells, 284, 164, 0.1, -0.2, -0.2)
  FROM (SELECT floor, ST_Union(footprint) AS inside, ST_Union(ST_Boundary(footprint)) AS borders
        FROM errand.rooms WHERE floor IN ('L1', 'L2') GROUP BY floor ORDER BY floor) AS level,
    LATERAL (SELECT ST_Difference(
               ST_Buffer(ST_Union(borders, ST_Boundary(cabin)), 0.1, 'join=mitre endcap=square'),
               ST_Buffer(ST_Union(ST_Union(span), 'LINESTRING(15.2 2.4, 16.4 2.4)'::geometry), 0.2, 'endcap=flat')) AS walls
             FROM errand.link) AS built,
    LATERAL (SELECT string_agg(CASE WHEN ST_Intersects(walls, centre) THEN '\x64'::bytea
                                    WHEN ST_Intersects(inside, centre) THEN '\x00' ELSE '\xff' END, '' ORDER BY y, x) AS cells
             FROM (SELECT x, y, ST_Point(x * 0.1::float8 - 0.15, y * 0.1::float8 - 0.15) AS centre
                   FROM generate_series(0, 163) AS y, generate_series(0, 283) AS x) AS cell) AS drawn;

  PERFORM errand.add_place(name, 'furniture', parent, ST_MakeEnvelope(x0, y0, x1, y1), z_min, z_max)
  FROM (VALUES
    ('Library',      'Bookcase',         0.1,  1.0,  0.6,  5.0, 0.0, 1.9),
    ('Bookcase',     'Top shelf',        0.1,  1.0,  0.6,  5.0, 1.3, 1.6),
    ('Bookcase',     'Bottom shelf',     0.1,  1.0,  0.6,  5.0, 0.3, 0.6),
    ('Library',      'Reading table',    2.8,  1.0,  5.2,  2.2, 0.0, 0.75),
    ('Office',       'Desk',             7.8,  0.6, 10.2,  1.4, 0.0, 0.75),
    ('Desk',         'Drawer',           9.6,  0.6, 10.2,  1.4, 0.5, 0.7),
    ('Hall',         'Reception',       11.1,  0.6, 12.0,  3.4, 0.0, 1.1),
    ('Lounge',       'Sofa',            10.3, 11.4, 11.2, 14.4, 0.0, 0.9),
    ('Lounge',       'Coffee table',    12.2, 12.2, 13.0, 13.6, 0.35, 0.45),
    ('Lounge',       'Piano',           15.6, 14.9, 17.4, 15.7, 0.0, 1.3),
    ('Dining room',  'Long table',      18.4,  1.2, 22.4,  2.3, 0.0, 0.75),
    ('Dining room',  'Sideboard',       17.1,  3.2, 17.7,  5.6, 0.0, 0.9),
    ('Kitchen',      'Counter',         27.2,  0.1, 27.9,  4.4, 0.0, 0.9),
    ('Kitchen',      'Fridge',          24.4,  0.1, 25.8,  0.9, 0.0, 1.8),
    ('Sun room',     'Bench',           12.4, 15.1, 15.6, 15.7, 0.0, 0.5),
    ('Therapy room', 'Treatment couch',  1.0,  1.0,  3.6,  1.9, 0.0, 0.7),
    ('Pharmacy',     'Cabinet',          7.6,  0.1, 10.4,  0.7, 0.0, 2.0),
    ('Cabinet',      'Cold box',         7.6,  0.1,  8.4,  0.7, 0.8, 1.2),
    ('Laundry',      'Washers',         18.0,  0.1, 22.0,  0.9, 0.0, 0.9),
    ('Linen store',  'Linen rack',      27.3,  0.6, 27.9,  4.6, 0.0, 1.8)
  ) AS furniture (parent, name, x0, y0, x1, y1, z_min, z_max);

  -- Each ward has a bed and a locker in the corner away from its door.
  PERFORM errand.add_place(piece || ' ' || number, 'furniture', ward.name,
                           ST_MakeEnvelope(wall + least(x0 * side, x1 * side), y0, wall + greatest(x0 * side, x1 * side), y1),
                           0, z_max)
  FROM generate_series(1, 8) AS number
  JOIN errand.rooms ward ON ward.name = 'Ward ' || number
  CROSS JOIN LATERAL (SELECT CASE number % 2 WHEN 1 THEN ST_XMin(footprint) ELSE ST_XMax(footprint) END,
                             CASE number % 2 WHEN 1 THEN 1 ELSE -1 END) AS corner (wall, side)
  CROSS JOIN (VALUES ('Bed', 0.3, 11.8, 1.4, 13.9, 0.6), ('Locker', 1.6, 13.3, 2.9, 13.9, 0.8))
    AS furniture (piece, x0, y0, x1, y1, z_max)
  ORDER BY number, piece;

  PERFORM errand.add_object(name, tag, place, ST_Point(x, y))
  FROM (VALUES
    ('Book01',          'E200-0001', 'Top shelf',     0.4,  4.2),
    ('Atlas',           'E200-0002', 'Bottom shelf',  0.4,  1.6),
    ('Keys',            'E200-0003', 'Drawer',        9.9,  1.2),
    ('Reading glasses', 'E200-0004', 'Coffee table', 12.6, 13.3),
    ('Water jug',       'E200-0005', 'Counter',      27.4,  3.8),
    ('Water jug',       'E200-0006', 'Sideboard',    17.5,  5.2),
    ('Insulin',         'E200-0007', 'Cold box',      8.0,  0.5),
    ('Blanket',         'E200-0008', 'Linen rack',   27.5,  4.0)
  ) AS object (name, tag, place, x, y);

  PERFORM errand.add_robot('porter', 'L1', ST_Point(13.2, 1.4), radius => 0.25);
END
$$;
