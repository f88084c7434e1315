package io.sippush.internal.server.pap;

import io.sippush.internal.wap.PapCode;
import io.sippush.internal.wap.PapStatus;

/** A refusal for which only PAP has a code. */
final class PapFailure extends RuntimeException {
  private final PapStatus status;

  PapFailure(PapCode code, String description) {
    super(description, null, false, false);
    status = new PapStatus(code, description);
  }

  PapStatus status() {
    return status;
  }
}
