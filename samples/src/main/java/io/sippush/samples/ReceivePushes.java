package io.sippush.samples;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.sippush.receiver.PushReceiver;
import java.io.IOException;
import java.util.function.Consumer;

/** Registers as Bob and prints his pushes until Enter is pressed. Argument: the core's URI. */
final class ReceivePushes {
  private ReceivePushes() {}

  public static void main(String[] arguments) throws IOException {
    Consumer<String> print = System.out::println;
    try (PushReceiver receiver = start(arguments[0], print)) {
      System.out.println("Registered until " + receiver.registered().join().expires());
      System.in.read();
    }
  }

  static PushReceiver start(String core, Consumer<String> show) throws IOException {
    return PushReceiver.builder()
        .identity("sip:bob@example.test")
        .core(core)
        .sender("sip:psa@example.test")
        .on("mms.ua", push -> show.accept(new String(push.bytes(), UTF_8)))
        .build();
  }
}
