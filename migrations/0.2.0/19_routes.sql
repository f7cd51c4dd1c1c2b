CREATE INDEX link_closed ON link (id) WHERE closed;
