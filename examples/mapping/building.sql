-- Two sonar robots on a floor that has no map yet. The floor "Annex as built" holds the true walls, which
-- only the simulator reads: 16 x 10 m, with four rooms off a corridor.
DO $$
BEGIN
  PERFORM errand.ensure_floor('Annex'), errand.ensure_floor('Annex as built');
  PERFORM errand.load_grid('Annex as built', string_agg(
    CASE WHEN x NOT BETWEEN 2 AND 157 OR y NOT BETWEEN 2 AND 97
           OR y IN (38, 39) AND x NOT BETWEEN 20 AND 35 AND x NOT BETWEEN 110 AND 127
           OR y IN (60, 61) AND x NOT BETWEEN 55 AND 72 AND x NOT BETWEEN 130 AND 145
           OR x IN (64, 65) AND y < 38
           OR x IN (94, 95) AND y > 61
           OR x BETWEEN 30 AND 37 AND y BETWEEN 76 AND 83
           OR x > 140 AND y < 14
         THEN '\x64'::bytea ELSE '\x00' END, '' ORDER BY y, x), 160, 100, 0.1)
  FROM generate_series(0, 159) x, generate_series(0, 99) y;
  PERFORM errand.add_robot('scout', 'Annex', 'POINT(2 5)'), errand.add_robot('rover', 'Annex', 'POINT(12 2)');
END
$$;
