package io.sippush.internal.gateway.store;

import java.util.Collection;
import java.util.List;
import java.util.Map;

/** The users whom the nodes know. Each is found by its own identity or by an alias. */
public interface Registrations {
  /** What a read keeps others from doing until the transaction ends. */
  enum Lock {
    NONE,
    /** Changing the user. */
    SHARE,
    /** Locking the user in any way. */
    UPDATE
  }

  /** The users, under each of the identities that led to them. */
  Map<String, RegistrationRow> find(Collection<String> identities, Lock lock);

  /** Claims the identities of users whose holder is gone. */
  List<String> orphaned(int limit);

  /** Claims the identities of users whose subscription this node has, and should look at. */
  List<String> doubted(long node, int limit);

  void insert(Collection<RegistrationRow> rows);

  void update(Collection<RegistrationRow> rows);

  /** Removes users, with their aliases. */
  void delete(Collection<String> identities);

  /**
   * Points each of these, which must be free, at a user. A user's own identity has an entry too.
   */
  void insertAliases(Map<String, String> aliases);

  void deleteAliases(Collection<String> aliases);

  /** Removes some users who have expired and have no holder, with their aliases. */
  void purge(long now, int limit);
}
