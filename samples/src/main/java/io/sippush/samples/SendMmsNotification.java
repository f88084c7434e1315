package io.sippush.samples;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.sippush.sender.Outcome;
import io.sippush.sender.Push;
import io.sippush.sender.PushSender;
import io.sippush.sender.Result;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Arrays;
import java.util.concurrent.CompletableFuture;

/**
 * What an MMS centre does when a message has come for Bob: it tells his MMS client where to get it.
 * Arguments: the core's URI, and the message's URL.
 */
final class SendMmsNotification {
  private static final Duration KEPT_FOR = Duration.ofDays(3);

  private SendMmsNotification() {}

  public static void main(String[] arguments) throws IOException {
    try (PushSender sender =
        PushSender.builder().identity("sip:psa@example.test").core(arguments[0]).build()) {
      System.out.println(
          send(sender, "sip:bob@example.test", "+15555550123", "m1", arguments[1], 48_000).join());
    }
  }

  /** The transaction id is also the push's, so a terminal drops a notification that comes twice. */
  static CompletableFuture<Outcome> send(
      PushSender sender,
      String recipient,
      String fromNumber,
      String transactionId,
      String url,
      int size) {
    Push push =
        Push.to(recipient)
            .app("mms.ua")
            .id(transactionId)
            .ttl(KEPT_FOR)
            .body(
                "application/vnd.wap.mms-message",
                notification(fromNumber, transactionId, url, size))
            .build();
    return sender.send(push).result().thenApply(Result::outcome);
  }

  /** An M-Notification.ind of the MMS Encapsulation Protocol. Each field begins with its code. */
  private static byte[] notification(
      String fromNumber, String transactionId, String url, int size) {
    byte[] from = text(fromNumber + "/TYPE=PLMN");
    ByteBuffer pdu = ByteBuffer.allocate(64 + from.length + transactionId.length() + url.length());
    pdu.put(octets(0x8c, 0x82)); // Message type: m-notification-ind
    pdu.put(octets(0x98)).put(text(transactionId));
    pdu.put(octets(0x8d, 0x92)); // Version 1.2
    pdu.put(octets(0x89, from.length + 1, 0x80))
        .put(from); // An E.164 number fits the short length.
    pdu.put(octets(0x8a, 0x80)); // Class: personal
    pdu.put(octets(0x8e, 4)).putInt(size);
    pdu.put(octets(0x88, 6, 0x81, 4)).putInt((int) KEPT_FOR.toSeconds()); // Expiry, from now
    pdu.put(octets(0x83)).put(text(url));
    return Arrays.copyOf(pdu.array(), pdu.position());
  }

  private static byte[] text(String value) {
    return (value + '\0').getBytes(US_ASCII);
  }

  private static byte[] octets(int... values) {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    Arrays.stream(values).forEach(bytes::write);
    return bytes.toByteArray();
  }
}
