package io.sippush.internal.wap;

import java.io.IOException;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * A request that cannot be accepted; {@link PapWriter#refusal} writes the answer. It is an {@link
 * IOException} because a fault in the content shows only while {@link PushContent#body} is read.
 */
public final class PapException extends IOException {
  /** The kinds of request. */
  public enum Operation {
    PUSH,
    CANCEL,
    STATUS_QUERY,
    CAPABILITIES_QUERY
  }

  private final PapCode code;
  private final String description;
  private final PapVersion version;
  private final @Nullable Operation operation;
  private final @Nullable String id;
  private final @Nullable String address;
  private final @Nullable String fragment;

  PapException(PapCode code, String description, ReadSoFar read) {
    super(description);
    this.code = code;
    this.description = description;
    this.version = read.version;
    this.operation = read.operation;
    this.id = read.id;
    this.address = read.address;
    this.fragment = read.fragment;
  }

  public PapStatus status() {
    return new PapStatus(code, description);
  }

  /** The version to answer in: 1.0 if the fault came before the DOCTYPE. */
  public PapVersion version() {
    return version;
  }

  /** The kind of request; empty if it is unknown or the XML is not well-formed. */
  public Optional<Operation> operation() {
    return Optional.ofNullable(operation);
  }

  /** The push-id, or the query-id of a capabilities query, if it could be read. */
  public Optional<String> id() {
    return Optional.ofNullable(id);
  }

  /** The last address that was read, valid or not. */
  Optional<String> address() {
    return Optional.ofNullable(address);
  }

  /** The text at which the XML parser stopped. */
  Optional<String> fragment() {
    return Optional.ofNullable(fragment);
  }
}
