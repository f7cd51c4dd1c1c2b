CALL _append_arguments('build_map(text, text, boolean, float8)', 'update boolean DEFAULT false, force boolean DEFAULT false');
