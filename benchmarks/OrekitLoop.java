// Times Orekit's GCRF-to-ITRF rotation, with tides, in a loop of its own.
// Arguments: a data folder, a file of TAI epochs, a file for the matrices, a run count.

import java.io.File;
import java.nio.ByteBuffer;
import java.nio.DoubleBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import org.orekit.data.DirectoryCrawler;
import org.orekit.data.LazyLoadedDataContext;
import org.orekit.frames.Frame;
import org.orekit.time.AbsoluteDate;
import org.orekit.utils.IERSConventions;

public class OrekitLoop {
    public static void main(String[] arguments) throws Exception {
        DoubleBuffer epochs =
                ByteBuffer.wrap(Files.readAllBytes(Path.of(arguments[1]))).asDoubleBuffer();
        int count = epochs.limit() / 2;
        ByteBuffer bytes = ByteBuffer.allocate(72 * count);
        long best = Long.MAX_VALUE;

        // Each run has a new context, so its caches are cold while the compiler is warm.
        for (int run = 0; run < Integer.parseInt(arguments[3]); run++) {
            LazyLoadedDataContext context = new LazyLoadedDataContext();
            context.getDataProvidersManager()
                    .addProvider(new DirectoryCrawler(new File(arguments[0])));
            Frame gcrf = context.getFrames().getGCRF();
            Frame itrf = context.getFrames().getITRF(IERSConventions.IERS_2010, false);
            AbsoluteDate origin =
                    new AbsoluteDate(1858, 11, 17, context.getTimeScales().getTAI());
            AbsoluteDate[] dates = new AbsoluteDate[count];
            for (int i = 0; i < count; i++) {
                dates[i] = origin.shiftedBy(epochs.get(2 * i) * 86400)
                        .shiftedBy(epochs.get(2 * i + 1) * 86400);
            }

            DoubleBuffer matrices = bytes.asDoubleBuffer();
            long start = System.nanoTime();
            for (AbsoluteDate date : dates) {
                for (double[] row :
                        gcrf.getStaticTransformTo(itrf, date).getRotation().getMatrix()) {
                    matrices.put(row);
                }
            }
            best = Math.min(best, System.nanoTime() - start);
        }
        Files.write(Path.of(arguments[2]), bytes.array());
        System.out.println(best / 1e3 / count);
    }
}
