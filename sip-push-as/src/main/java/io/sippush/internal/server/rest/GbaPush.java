package io.sippush.internal.server.rest;

import io.sippush.featuretags.PushResource;
import io.sippush.internal.gateway.Gateway;
import io.sippush.internal.gateway.access.Screening;
import io.sippush.internal.gateway.model.Address;
import io.sippush.internal.gateway.model.Answer;
import io.sippush.internal.gateway.model.Body;
import io.sippush.internal.gateway.model.PushRef;
import io.sippush.internal.gateway.model.PushStatus;
import io.sippush.internal.gateway.model.Refusal.Reason;
import io.sippush.internal.gateway.model.Submission;
import io.sippush.internal.server.http.Call;
import io.sippush.internal.wap.GpiEnvelope;
import java.io.IOException;
import java.util.List;
import java.util.Optional;

/** Makes a GBA Push of a request whose body is a GPI (TS 24.109 J.2.2). */
final class GbaPush {
  /** The name of the session id, in a push's context and in its status. */
  static final String SESSION = "gba-session";

  private static final int MAX_GPI_BYTES = 4096;

  /** The values of the parameter {@code envelope}. */
  enum Envelope {
    GPI
  }

  private GbaPush() {}

  /** Blocks, for the body and for the store. */
  static Submission.Builder submission(
      Gateway gateway, Call call, List<Address> to, PushResource application) {
    if (to.size() != 1) {
      throw Reason.BAD_ADDRESS.at("to", "A GPI is made for one subscriber; give one address.");
    }
    Screening.checkAllowed(call.caller(), to.get(0));
    byte[] gpi = gpi(call);
    int session = earlier(gateway, call).orElseGet(() -> gateway.gbaSessions().next(to.get(0)));
    return Submission.builder(
            to,
            application,
            GpiEnvelope.CONTENT_TYPE,
            new Body.Bytes(GpiEnvelope.wrap(session, gpi)))
        .context(SESSION, Integer.toString(session));
  }

  private static byte[] gpi(Call call) {
    try {
      byte[] gpi = call.stream().readNBytes(MAX_GPI_BYTES + 1);
      if (gpi.length == 0 || gpi.length > MAX_GPI_BYTES) {
        throw Reason.BAD_REQUEST.at("body", "A GPI has 1 to " + MAX_GPI_BYTES + " bytes.");
      }
      return gpi;
    } catch (IOException e) {
      throw Reason.BAD_REQUEST.at("body", "The body ended early.");
    }
  }

  /** A repeated request is the same session, and must come to the same content. */
  private static Optional<Integer> earlier(Gateway gateway, Call call) {
    String key = call.header("Idempotency-Key");
    return key != null
            && gateway.status(call.caller(), new PushRef.PushId(key))
                instanceof Answer.Ok<PushStatus> found
        ? Optional.ofNullable(found.value().context().get(SESSION)).map(Integer::valueOf)
        : Optional.empty();
  }
}
