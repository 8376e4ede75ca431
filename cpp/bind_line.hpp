// `Line` and `Solution` as Python sees them. The GIL is released for all but the conversion of numbers.
#pragma once

#include <nanobind/stl/array.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/vector.h>

#include <string>

#include "gil.hpp"
#include "line.hpp"
#include "python.hpp"

namespace upmatch {

constexpr size_t most_suppliers = size_t{1} << 28;  // so that ranks plus shifts fit into an `Index`

// How many threads may work, and a check to call now and then.
using Team = std::pair<int, nb::callable>;

// Does `work(crew)` without the GIL.
template <class Work>
auto with_crew(const Team& team, Work work) {
    try {
        const WithoutGil released;
        return work(Crew(team.first, [&] { released.poll(team.second); }));
    } catch (const PythonRaised&) {
        throw nb::python_error();
    }
}

// The same for `work(aim, crew)`, which gives a solution.
template <class Int, class Work>
Solution<Int> aiming(const nb::int_& penalty, std::optional<int64_t> count, const Team& team, Work work) {
    const Aim<Int> aim{from_python<Int>(penalty), count};
    return with_crew(team, [&](const Crew& crew) { return work(aim, crew); });
}

template <class Int>
nb::object sum_to_python(const LongSum<Int>& sum) {
    return (to_python(sum.high) << nb::int_(32)) + nb::int_(sum.low);
}

// The array that `work(crew)` makes from a solution of the finest level.
template <class Scalar, class Int, class Work>
auto read_out(const Solution<Int>& solution, const Team& team, Work work) {
    require(solution.level == 0, "the solution is not of the finest level");
    return to_numpy<Scalar>(with_crew(team, work));
}

template <class Int>
void bind_line(nb::module_& module) {
    using L = Line<Int>;
    using S = Solution<Int>;
    const std::string bits = std::to_string(8 * sizeof(Int));

    nb::class_<S>(module, ("Solution" + bits).c_str())
        .def_ro("level", &S::level)
        .def_ro("count", &S::count)
        .def_ro("needed_core", &S::needed_core)
        .def_ro("work", &S::work);

    nb::class_<L>(module, ("Line" + bits).c_str())
        .def("__init__",
             [](L* self, Limbs cost, Limbs upgraded_cost, Limbs demand, Limbs item_penalty, int spare_bits,
                const Team& team) {
                 const size_t count = cost.shape(0);
                 require(0 < count && count <= most_suppliers, "there must be 1 to 2^28 suppliers");
                 require(upgraded_cost.shape(0) == count && demand.shape(0) <= count &&
                             (item_penalty.shape(0) == 0 || item_penalty.shape(0) == count),
                         "the columns do not fit together");
                 with_crew(team, [&](const Crew& crew) {
                     new (self) L(view<Int>(cost), view<Int>(upgraded_cost), view<Int>(demand),
                                  view<Int>(item_penalty), spare_bits, crew);
                 });
             })
        .def("sizes",
             [](const L& line) {
                 std::vector<Index> sizes;
                 for (const auto& level : line.levels()) sizes.push_back(level.suppliers());
                 return sizes;
             })
        .def("lot", &L::lot)
        .def("nobody",
             [](const L& line, Index level, const Team& team) {
                 return with_crew(team, [&](const Crew& crew) { return line.nobody(level, crew); });
             })
        .def("everybody",
             [](const L& line, Index level, const Team& team) {
                 return with_crew(team, [&](const Crew& crew) { return line.everybody(level, crew); });
             })
        .def("useful_upgrades",
             [](const L& line, Index level) { return upgrades_in(line.useful_flow(level)); })
        .def("begin",
             [](const L& line, nb::int_ penalty, const Team& team) {
                 const Int exact = from_python<Int>(penalty);
                 return with_crew(team, [&](const Crew& crew) { return line.begin(exact, crew); });
             })
        .def("refine",
             [](const L& line, const S& coarse, Index level, nb::int_ penalty, std::optional<int64_t> count,
                const Team& team) {
                 require(level < coarse.level, "the level is not finer");
                 return aiming<Int>(penalty, count, team, [&](const Aim<Int>& aim, const Crew& crew) {
                     return line.refine(coarse, level, aim, crew);
                 });
             })
        .def("between",
             [](const L& line, const S& from, const S& to, nb::int_ penalty, std::optional<int64_t> count,
                const Team& team) {
                 require(from.level == to.level, "the solutions are of different levels");
                 return aiming<Int>(penalty, count, team, [&](const Aim<Int>& aim, const Crew& crew) {
                     return line.between(from, to, aim, crew);
                 });
             })
        .def("beside",
             [](const L& line, const S& from, nb::int_ penalty, std::optional<int64_t> count,
                const Team& team) {
                 return aiming<Int>(penalty, count, team, [&](const Aim<Int>& aim, const Crew& crew) {
                     return line.beside(from, aim, crew);
                 });
             })
        .def("has_few_ties", &L::has_few_ties)
        .def("reach", &L::reach)
        .def("penalty", [](const L& line, const S& solution) { return to_python(line.penalty(solution)); })
        .def("early",
             [](const L& line, const S& guide, int64_t count, nb::int_ charge, const Team& team) {
                 require(count >= 0, "the count is negative");
                 const Int exact = from_python<Int>(charge);
                 return with_crew(team,
                                  [&](const Crew& crew) { return line.early(guide, count, exact, crew); });
             })
        .def("total",
             [](const L& line, const S& solution, const Team& team) {
                 return sum_to_python(
                     with_crew(team, [&](const Crew& crew) { return line.total(solution, crew); }));
             })
        .def("bound",
             [](const L& line, const S& proof, const Team& team) {
                 require(proof.level == 0 && !proof.potential.empty(), "it is no proof for the finest level");
                 const auto [values, depths] =
                     with_crew(team, [&](const Crew& crew) { return line.bound(proof, crew); });
                 return sum_to_python(values) - sum_to_python(depths);
             })
        .def("upgraded",
             [](const L& line, const S& solution, const Team& team) {
                 const auto is_upgraded = [&](Index arc, Index place) {
                     return uint8_t(place < solution.flow[arc]);
                 };
                 return read_out<bool>(
                     solution, team, [&](const Crew& crew) { return line.per_supplier(is_upgraded, crew); });
             })
        .def("ranks",
             [](const L& line, const Team& team) {
                 const auto& arcs = line.levels()[0].arcs;
                 const auto rank = [&](Index arc, Index) {
                     return int64_t(arcs[arc].low) << 32 | arcs[arc].high;
                 };
                 return to_numpy<int64_t>(
                     with_crew(team, [&](const Crew& crew) { return line.per_supplier(rank, crew); }));
             })
        .def("depths",
             [](const L& line, const S& solution, const Team& team) {
                 const auto& arcs = line.levels()[0].arcs;
                 const auto depths = [&](Index arc, Index) {
                     return std::array<Int, 2>{line.depth(solution, arcs[arc].high),
                                               line.depth(solution, arcs[arc].low)};
                 };
                 return read_out<uint64_t>(solution, team,
                                           [&](const Crew& crew) { return line.per_supplier(depths, crew); });
             })
        .def("values",
             [](const L& line, const S& solution, const Team& team) {
                 return read_out<uint64_t>(solution, team,
                                           [&](const Crew& crew) { return line.values(solution, crew); });
             })
        .def("assign", [](const L& line, Flags upgraded, const Team& team) {
            require(Index(upgraded.size()) == line.levels()[0].suppliers(),
                    "there must be a flag for each supplier");
            return to_numpy<int64_t>(
                with_crew(team, [&](const Crew& crew) { return line.assign(upgraded.data(), crew); }));
        });
}

}  // namespace upmatch
