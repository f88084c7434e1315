package io.sippush.samples;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.SECONDS;

import io.sippush.sender.Delivery;
import io.sippush.sender.Outcome;
import io.sippush.sender.Push;
import io.sippush.sender.PushSender;
import java.io.IOException;

/**
 * Sends a line of text to Bob. Arguments: the core's URI, such as {@code sip:127.0.0.1:5060}, and
 * the text.
 */
final class SendOnePush {
  private SendOnePush() {}

  public static void main(String[] arguments) throws IOException {
    System.out.println(send(arguments[0], arguments[1]));
  }

  static Outcome send(String core, String text) throws IOException {
    try (PushSender sender =
        PushSender.builder().identity("sip:psa@example.test").core(core).build()) {
      Push push =
          Push.to("sip:bob@example.test")
              .app("mms.ua")
              .body("text/plain;charset=utf-8", text.getBytes(UTF_8))
              .build();
      Delivery delivery = sender.send(push);
      Outcome outcome = delivery.result().join().outcome();
      // A long text travels as a URL, which the terminal fetches from this sender afterwards.
      boolean taken = delivery.contentTaken().completeOnTimeout(false, 30, SECONDS).join();
      return outcome instanceof Outcome.Delivered && !taken
          ? new Outcome.Failed("the terminal has not fetched the text", true)
          : outcome;
    }
  }
}
