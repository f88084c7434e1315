package io.sippush.internal.wap;

import io.sippush.internal.wap.PapException.Operation;
import org.jspecify.annotations.Nullable;

/** What is known of the request being read, so that a refusal can be addressed to it. */
final class ReadSoFar {
  PapVersion version = PapVersion.V1_0;
  @Nullable Operation operation;
  @Nullable String id;
  @Nullable String address;
  @Nullable String fragment;

  PapException refuse(PapCode code, String description) {
    return new PapException(code, Text.oneLine(description), this);
  }

  PapException badRequest(String description) {
    return refuse(PapCode.BAD_REQUEST, description);
  }
}
