package io.sippush.sender;

/**
 * How a request chooses among cores that have room: by bytes in flight for a session, else by
 * requests.
 */
public enum CorePolicy {
  /** The first in the list. */
  ORDERED,
  LEAST_LOADED,
  /** Fills one core before it uses the next. */
  MOST_LOADED
}
