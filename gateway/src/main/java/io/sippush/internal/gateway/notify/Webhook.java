package io.sippush.internal.gateway.notify;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.sippush.internal.gateway.access.Crypto;
import io.sippush.internal.gateway.access.Initiator;
import io.sippush.internal.gateway.access.Initiators;
import io.sippush.internal.gateway.model.AddressStatus;
import io.sippush.internal.gateway.model.PushStatus;
import io.sippush.internal.gateway.model.Tokens;
import java.time.Clock;
import java.util.Base64;
import java.util.HexFormat;
import java.util.Map;
import javax.crypto.Mac;

/**
 * The JSON notification. Its signature is {@code v1,} and the base64 HMAC-SHA-256 of {@code
 * ID.TIMESTAMP.BODY}, under the initiator's signing key.
 */
public final class Webhook implements ResultFormat {
  private static final ObjectMapper JSON = new ObjectMapper();

  private final Initiators initiators;
  private final Clock clock;

  public Webhook(Initiators initiators, Clock clock) {
    this.initiators = initiators;
    this.clock = clock;
  }

  @Override
  public Message format(PushStatus push, AddressStatus address) {
    byte[] key =
        initiators
            .named(push.initiator())
            .flatMap(Initiator::signingKey)
            .orElseThrow(
                () -> new IllegalStateException(push.initiator() + " has no secret to sign with"));
    byte[] body = body(push, address).toString().getBytes(UTF_8);
    String id = push.id() + "_" + HexFormat.of().formatHex(Crypto.sha256(address.address()), 0, 8);
    String timestamp = Long.toString(clock.instant().getEpochSecond());
    Mac mac = Crypto.hmacSha256(key);
    mac.update((id + "." + timestamp + ".").getBytes(UTF_8));
    return new Message(
        Map.of(
            "Content-Type",
            "application/json",
            "Webhook-Id",
            id,
            "Webhook-Timestamp",
            timestamp,
            "Webhook-Signature",
            "v1," + Base64.getEncoder().encodeToString(mac.doFinal(body))),
        body);
  }

  private static ObjectNode body(PushStatus push, AddressStatus address) {
    ObjectNode json = JSON.createObjectNode().put("id", push.id());
    push.pushId().ifPresent(pushId -> json.put("push-id", pushId));
    json.put("to", address.address())
        .put("app", push.resource().toString())
        .put("state", address.state().token());
    address.evidence().ifPresent(evidence -> json.put("evidence", Tokens.of(evidence)));
    json.put("detail", address.detail())
        .put("attempts", address.attemptCount())
        .put("received", push.received().toString());
    address.eventTime().ifPresent(time -> json.put("finished", time.toString()));
    address
        .group()
        .ifPresent(
            group ->
                json.putObject("group")
                    .put("members", group.members())
                    .put("delivered", group.delivered()));
    address
        .reply()
        .ifPresent(
            reply ->
                json.putObject("reply")
                    .put("content-type", reply.contentType())
                    .put("base64", Base64.getEncoder().encodeToString(reply.bytes())));
    return json;
  }
}
