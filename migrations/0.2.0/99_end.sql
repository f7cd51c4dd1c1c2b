DROP PROCEDURE _append_arguments;
