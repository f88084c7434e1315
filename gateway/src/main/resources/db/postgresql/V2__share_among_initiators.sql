-- The changes of db/sqlite, whose notes hold here too. Nodes of schema 1 may be running: they leave
-- the new columns alone, and know nothing of lane_count. This lock waits for their transactions.
SELECT pg_advisory_xact_lock(1886745448, 2);

ALTER TABLE node ADD schema_version integer NOT NULL DEFAULT 1;

ALTER TABLE lane
  ADD sponsor text COLLATE "C" NOT NULL DEFAULT '',
  ADD sponsored_through bigint NOT NULL DEFAULT 0,
  ADD subscriber text COLLATE "C";
CREATE INDEX lane_by_sponsor ON lane (sponsor, stage, priority, due) WHERE stage IN (1, 3);
CREATE INDEX lane_by_subscriber ON lane (subscriber) WHERE subscriber IS NOT NULL;

CREATE TABLE lane_count (
  sponsor  text COLLATE "C" NOT NULL,
  stage    integer NOT NULL,
  priority integer NOT NULL,
  lanes    bigint NOT NULL,
  ready    bigint NOT NULL,
  PRIMARY KEY (sponsor, stage, priority)
);

ALTER TABLE delivery
  ADD claim integer NOT NULL DEFAULT 0,
  ADD withdrawn boolean NOT NULL DEFAULT false;

ALTER TABLE fanout
  ADD initiator text COLLATE "C" NOT NULL DEFAULT '',
  ADD members_cancelled integer NOT NULL DEFAULT 0,
  ADD members_aborted integer NOT NULL DEFAULT 0;
UPDATE fanout SET initiator = push.initiator FROM push WHERE push.id = fanout.push AND stage < 2;
CREATE INDEX fanout_by_initiator ON fanout (initiator, stage, priority, push, position) WHERE stage < 2;

ALTER TABLE rule ADD block_key text COLLATE "C";
CREATE INDEX rule_by_block_key ON rule (block_key);
CREATE INDEX rule_blocks ON rule (initiator, resource) WHERE NOT allow;
