SELECT errand.add_charger('Plug', 'L1', 'POINT(7.5 3.5)', 0);
