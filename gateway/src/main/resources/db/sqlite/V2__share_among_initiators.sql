-- A lane waits for its turn in the share of one initiator, its sponsor, up to that one's push
-- sponsored_through. The sponsor '' is unknown, and is replaced when the lane's turn comes.
-- A lane that waits for the core has stage 3, and 2^60 added to its due time.
ALTER TABLE lane ADD sponsor TEXT NOT NULL DEFAULT '';
ALTER TABLE lane ADD sponsored_through INTEGER NOT NULL DEFAULT 0;
CREATE INDEX lane_by_sponsor ON lane (sponsor, stage, priority, due) WHERE stage IN (1, 3);

-- What all spellings of the recipient share; null if that is the recipient.
ALTER TABLE lane ADD subscriber TEXT;
CREATE INDEX lane_by_subscriber ON lane (subscriber) WHERE subscriber IS NOT NULL;

-- Running totals of the lanes. Stage: 1 ready, 2 sending, 6 waiting for the core.
CREATE TABLE lane_count (
  sponsor  TEXT NOT NULL,
  stage    INTEGER NOT NULL,
  priority INTEGER NOT NULL,
  lanes    INTEGER NOT NULL,
  ready    INTEGER NOT NULL,
  PRIMARY KEY (sponsor, stage, priority)
) STRICT, WITHOUT ROWID;

-- While an attempt is under way: the mark of the transaction that began it, and whether to stop it.
ALTER TABLE delivery ADD claim INTEGER NOT NULL DEFAULT 0;
ALTER TABLE delivery ADD withdrawn INTEGER NOT NULL DEFAULT 0;

ALTER TABLE fanout ADD initiator TEXT NOT NULL DEFAULT '';
ALTER TABLE fanout ADD members_cancelled INTEGER NOT NULL DEFAULT 0;
ALTER TABLE fanout ADD members_aborted INTEGER NOT NULL DEFAULT 0;
UPDATE fanout SET initiator = coalesce((SELECT initiator FROM push WHERE id = fanout.push), '')
  WHERE stage < 2;
CREATE INDEX fanout_by_initiator ON fanout (initiator, stage, priority) WHERE stage < 2;

-- The key under which a block holds. The server fills it in where it is null.
ALTER TABLE rule ADD block_key TEXT;
CREATE INDEX rule_by_block_key ON rule (block_key);
CREATE INDEX rule_blocks ON rule (initiator, resource) WHERE NOT allow;
