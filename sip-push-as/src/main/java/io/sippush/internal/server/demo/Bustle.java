package io.sippush.internal.server.demo;

import io.sippush.internal.server.client.ApiClient;
import io.sippush.internal.server.client.Target;
import io.sippush.internal.server.client.Upload;
import java.io.ByteArrayInputStream;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.locks.LockSupport;

/** Traffic for the console to show: mostly small pushes, some files, and a few that go nowhere. */
final class Bustle {
  private Bustle() {}

  static void run(
      ApiClient api, List<Handset> handsets, Runnable tidy, CompletableFuture<Void> stop) {
    SplittableRandom random = new SplittableRandom();
    for (int count = 0; !stop.isDone(); count++) {
      Target push = new Target("/v1/pushes").with("app", Handset.APP).with("ttl", 90);
      int kind = count % 20;
      if (kind == 3) {
        push = push.with("to", "sip:carol@example.test");
      } else if (kind == 11) {
        push = push.with("to", handsets.get(0).gruu()).with("delivery", "confirmed");
      } else {
        push = push.with("to", Handset.USER);
      }
      int size = kind == 11 ? 512 * 1024 : kind == 17 ? 8000 : 120;
      api.call(
          "POST",
          push,
          Upload.of("application/octet-stream", new ByteArrayInputStream(new byte[size]), size));
      handsets.forEach(Handset::forget);
      tidy.run();
      double swell = 1.3 + Math.sin(System.nanoTime() / 1.2e10);
      LockSupport.parkNanos((long) (swell * random.nextDouble(1e8, 3e8)));
    }
  }
}
