from threadpoolctl import ThreadpoolController

from bfre_sat.base import blas_threads


def test_the_last_of_overlapping_limits_gives_the_threads_back():
    blas_threads._libraries.cache_clear()  # Other tests may have loaded SciPy's BLAS since.
    blas = ThreadpoolController().select(user_api="blas")

    def threads():
        return [library["num_threads"] for library in blas.info()]

    with blas.limit(limits=2):
        before = threads()
        with blas_threads.one_blas_thread():
            with blas_threads.one_blas_thread():
                pass
            assert threads() == [1] * len(before)
        assert threads() == before
